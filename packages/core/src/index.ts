export { configure } from "./config/configure.ts";
export {
  addFilter,
  addSink,
  disableLogging,
  lockConfiguration,
  removeFilter,
  removeSink,
  setEnabled,
  setLevel,
} from "./config/controls.ts";
export { flush, type Stats, shutdown, stats } from "./config/lifecycle.ts";
export type { Configuration, LoggerOptions } from "./config/options.ts";
export type { SinkStats } from "./delivery/counters.ts";
export type { FlushOptions, Sink, SinkOptions } from "./delivery/sink.ts";
export { debugOnError, keepTraces } from "./filters/keep-traces.ts";
export { except, only } from "./filters/match.ts";
export { sampleTraces } from "./filters/sample.ts";
export type { Filter } from "./filters/stage.ts";
export { collapseDuplicates, rateLimit } from "./filters/throttle.ts";
export { ecsFormat } from "./formats/ecs.ts";
export type { Format } from "./formats/format.ts";
export { gcpFormat } from "./formats/gcp.ts";
export { jsonFormat } from "./formats/json.ts";
export { logfmtFormat } from "./formats/logfmt.ts";
export { prettyFormat } from "./formats/pretty.ts";
export { templateFormat } from "./formats/template.ts";
export { annotate } from "./logger/annotate.ts";
export type { Attributes, AttributeTypes } from "./logger/attribute-types.ts";
export { withAttributes } from "./logger/context.ts";
export { acceptDebugTokens } from "./logger/debug-requests.ts";
export { logged } from "./logger/decorator.ts";
export { defineEvent, type EventFields, type EventValues, type LogEvent } from "./logger/events.ts";
export { keep } from "./logger/keep.ts";
export { type LoggerInfo, listLoggers } from "./logger/list.ts";
export { getLogger, type Logger } from "./logger/logger.ts";
export type { Timer } from "./logger/timer.ts";
export { defineLevel, type Level, type LevelInput, type Threshold } from "./record/levels.ts";
export type { LogRecord } from "./record/record.ts";
export { type BatchingSinkOptions, batchingSink } from "./sinks/batching.ts";
export { consoleSink } from "./sinks/console.ts";
export { type LiveSink, liveSink } from "./sinks/live.ts";
export { type MemorySink, memorySink } from "./sinks/memory.ts";
export type { Limits, RedactOptions } from "./values/policy.ts";
export type { LogAttributes, LogValue } from "./values/value.ts";
export { type Double, double, secret } from "./values/value.ts";
