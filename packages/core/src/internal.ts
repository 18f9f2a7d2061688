// What other workspaces may use. None of it is public.
export { type BlockingCaller, blockingCaller, serveBlockingCalls, sleepSync } from "./base/blocking.ts";
export { VERSION } from "./base/build.ts";
export { ByteWriter, putText } from "./base/bytes.ts";
export { CachedBytes } from "./base/cached-bytes.ts";
export { after, type Cancel, monotonicNow, within } from "./base/clock.ts";
export { escapeControls } from "./base/escape.ts";
export { matchesGlob } from "./base/glob.ts";
export { hostProcess, readEnv, wantsColor } from "./base/host.ts";
export { checkChoice, checkKeys, checkList, checkObject, checkPositive, checkType, invalid } from "./base/options.ts";
export { privateKey, slot } from "./base/registry.ts";
export { despiteLock } from "./config/controls.ts";
export {
  A_COUNT,
  choiceFromEnv,
  isExportTurnedOff,
  isSdkDisabled,
  parseCount,
  positiveFromEnv,
  readExporterVariable,
  readPairs,
  readVariable,
  resourceFromEnv,
  type Signal,
  timeoutFromEnv,
  wholeFromEnv,
} from "./config/environment.ts";
export { countedSinks } from "./config/lifecycle.ts";
export { CONFIGURATION_KEYS } from "./config/options.ts";
export { effectiveLevel, isSwitchedOn, Route } from "./config/route.ts";
export {
  addTap,
  configurationNumber,
  flushStages,
  isLocked,
  mayChange,
  runtimeLevels,
  setFileLevels,
} from "./config/routing.ts";
export { A_SINK, currentSettings, isSink } from "./config/settings.ts";
export { countTruncation, currentPolicy } from "./current-policy.ts";
export { SinkCounters } from "./delivery/counters.ts";
export { drainAll, exiting } from "./delivery/exit.ts";
export { defineSink, ManagedSink, managedSinkOf, type SinkWriter } from "./delivery/managed-sink.ts";
export { type Meter, meters, setMeter } from "./delivery/meters.ts";
export { DEFAULT_FLUSH_TIMEOUT_MS } from "./delivery/routed-sink.ts";
export { SINK_OPTIONS } from "./delivery/sink.ts";
export { compileQuery, parseDuration, parseMoment, type Query } from "./filters/query.ts";
export { checkFilters, defineFilter, type Stage } from "./filters/stage.ts";
export { type Encoder, encoderOf } from "./formats/format.ts";
export { limitLines } from "./formats/line-limit.ts";
export { type FormatInput, resolveFormat } from "./formats/named.ts";
export { flagsText, isMap, safeJson } from "./formats/parts.ts";
export { headline } from "./formats/plain.ts";
export { describeService } from "./formats/service.ts";
export type { AttributeMap } from "./logger/attribute-types.ts";
export { asLogCall, contextOf, isInsideLogCall, submit, type View } from "./logger/capture.ts";
export { activeContext, addAttributes, runInContext } from "./logger/context.ts";
export { viewOf } from "./logger/logger.ts";
export { Bindings } from "./record/bindings.ts";
export { ENTRY, type Entry, fieldsOf, flattenEntry, recordOf } from "./record/entry.ts";
export {
  ALL,
  DEBUG,
  ERROR,
  FATAL,
  INFO,
  type LevelName,
  OFF,
  parseLevel,
  parseSeverity,
  requireLevel,
  requireThreshold,
  STANDARD_LEVELS,
  standardLevel,
  TRACE,
  thresholdName,
  WARN,
} from "./record/levels.ts";
export { entryOf } from "./record/revise.ts";
export type { Boundary } from "./record/source.ts";
export { idsOf, spanOf, validIds, withSpan } from "./record/trace-ids.ts";
export { announce, isDue, isWritingToConsole, reasonOf, report, reportOnce, setErrorHandler } from "./report.ts";
export { AttributeSnapshot } from "./values/attributes.ts";
export { errorType } from "./values/errors.ts";
export { walkDotted } from "./values/flatten.ts";
export { narrowBigInt, valueText } from "./values/json-value.ts";
export { type AnyObject, isError, readProperty, summarise, tagOf } from "./values/kinds.ts";
export { parsePath } from "./values/paths.ts";
export { createPseudonymiser } from "./values/pseudonyms.ts";
export { cutText, toBase64, utf8Prefix } from "./values/text.ts";
export {
  type Double,
  emptyFields,
  type Fields,
  isDouble,
  isFields,
  REDACTED,
  setField,
  TRUNCATED,
  UNREADABLE,
  type Value,
} from "./values/value.ts";
