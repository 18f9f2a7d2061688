// What the command may use. None of it is public.
export { inputsOf, streamInput } from "./inputs.ts";
export { toJsonLine } from "./json-line.ts";
export { linesOf } from "./lines.ts";
export { type Batches, mergeByTime } from "./merge.ts";
export { COLOR_CODES, parseLine } from "./parse.ts";
export { DEFAULT_MAX_LINE_BYTES, readingOf } from "./reading.ts";
export { searchInputs } from "./search.ts";
export { filesOf } from "./sets.ts";
export { type Input, PAUSE, type Reading } from "./types.ts";
