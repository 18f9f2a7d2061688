export type { LogSource } from "./inputs.ts";
export { type SearchOptions, searchLogs } from "./search.ts";
export type { FoundRecord, SearchProblem } from "./types.ts";
