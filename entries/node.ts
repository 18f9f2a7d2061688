// `spanlog/node` joins two workspaces here, so that the one that writes logs need not import the one that reads them.
export * from "@spanlog/node";
export * from "@spanlog/search";
