// What the command and the viewer may use. None of it is public.
export { filesOf } from "./files/sets.ts";
export { inputsOf, streamInput } from "./inputs.ts";
export { COLOR_CODES } from "./lines/colors.ts";
export { linesOf } from "./lines/split.ts";
export { type Batches, mergeByTime } from "./merge.ts";
export { batchesOf } from "./otlp/envelope.ts";
export {
  child,
  children,
  double,
  enumerated,
  has,
  id,
  integer,
  MAX_DEPTH,
  MalformedOtlp,
  type Message,
  name,
  plainInteger,
  quote,
  requiredId,
  text,
  time,
  tooDeep,
} from "./otlp/fields.ts";
export { decodeLogs } from "./otlp/logs.ts";
export { attributesOf } from "./otlp/values.ts";
export { type LineHandler, readInput } from "./read.ts";
export { DEFAULT_MAX_LINE_BYTES, readingOf } from "./reading.ts";
export { toJsonLine } from "./records/json-line.ts";
export { compileSearch } from "./search.ts";
export { type Input, PAUSE, type Reading } from "./types.ts";
