// The build fills these in. Tests that import the source go without.
declare const SPANLOG_VERSION: string | undefined;
declare const SPANLOG_BUILD: string | undefined;

/** The package's version. */
export const VERSION: string = typeof SPANLOG_VERSION === "string" ? SPANLOG_VERSION : "0.0.0";

/** A digest of the source. Copies with one digest have the same insides, and so can share them. */
export const BUILD: string = typeof SPANLOG_BUILD === "string" ? SPANLOG_BUILD : "source";
