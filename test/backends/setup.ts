import { buildServers } from "./harness/build.ts";

/** Builds before any test starts, since a first build outlasts every test's time limit. */
export const setup = buildServers;
