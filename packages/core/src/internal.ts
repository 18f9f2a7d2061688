// What other workspaces may use. None of it is public.
export { VERSION } from "./base/build.ts";
export { ByteWriter, putText } from "./base/bytes.ts";
export { codeAt, lengthOf } from "./base/characters.ts";
export { after, type Cancel, idle, monotonicNow, sleepSync, within } from "./base/clock.ts";
export { escapeControls } from "./base/escape.ts";
export { ExitThread, serveExitCalls, trustedAuthorities } from "./base/exit-thread.ts";
export { inSubtree, matchesGlob } from "./base/glob.ts";
export { hostProcess, readEnv, wantsColor } from "./base/host.ts";
export { checkChoice, checkKeys, checkList, checkObject, checkPositive, checkType, invalid } from "./base/options.ts";
export { orNothing } from "./base/or-nothing.ts";
export { apiLogsProvider, otelGlobals } from "./base/otel-globals.ts";
export { appendKey, type PackedKeys, packKeys } from "./base/packed-keys.ts";
export { privateKey, slot } from "./base/registry.ts";
export { streamHandle } from "./base/stream-handle.ts";
export { attachSink } from "./config/attach.ts";
export { flushBeforeSignal } from "./config/before-exit.ts";
export { despiteLock } from "./config/controls.ts";
export {
  choiceFromEnv,
  isExportTurnedOff,
  isSdkDisabled,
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
export { addTap, configurationNumber, isLocked, mayChange, runtimeLevels, setFileLevels } from "./config/routing.ts";
export { A_SINK, isSink } from "./config/settings.ts";
export { countTruncation, currentPolicy } from "./current-policy.ts";
export { Alarm } from "./delivery/engine/alarm.ts";
export { type Entries, EntryEncoder } from "./delivery/engine/entries.ts";
export { FrameEncoder, type Frames, frameAt } from "./delivery/engine/frames.ts";
export {
  type BatchEncoder,
  DEFAULT_QUEUE_BYTES,
  DELIVERED,
  type DeliveryPlan,
  type LocalTransport,
  type Outcome,
  type Poll,
  type RemoteTransport,
  type Setback,
  type Spool,
} from "./delivery/engine/plan.ts";
export { BatchSender } from "./delivery/engine/sender.ts";
export { memoryOf, Slabs } from "./delivery/engine/slabs.ts";
export { drainAndEnd, exitTimeoutMs, setExitTimeout, watchForIdle } from "./delivery/exit.ts";
export { directSink, ManagedSink } from "./delivery/managed-sink.ts";
export { type Meter, setMeter } from "./delivery/meters.ts";
export { queuedSink } from "./delivery/queued-sink.ts";
export { SINK_OPTIONS } from "./delivery/sink.ts";
export { drainingSink } from "./delivery/turns.ts";
export { IN_SINK, untraced } from "./delivery/untraced.ts";
export { managedSinkOf } from "./delivery/user-sink.ts";
export type { ExitWindow, SinkWriter } from "./delivery/writer.ts";
export { withMark } from "./filters/mark.ts";
export { compileQuery, parseDuration, parseMoment, type Query, requiredTexts } from "./filters/query.ts";
export { type Caller, checkFilters, defineFilter, type Stage } from "./filters/stage.ts";
export { type Encoder, encoderOf } from "./formats/format.ts";
export { limitLines } from "./formats/line-limit.ts";
export { type FormatInput, resolveFormat } from "./formats/named.ts";
export { flagsText, isMap, safeJson, valueAt } from "./formats/parts.ts";
export { headline } from "./formats/plain.ts";
export { describeService } from "./formats/service.ts";
export { annotateUnit } from "./logger/annotate.ts";
export type { AttributeMap } from "./logger/attribute-types.ts";
export { asLogCall, contextOf, isInsideLogCall, submit, type View } from "./logger/capture.ts";
export { acceptDebugTokensFromEnv } from "./logger/debug-requests.ts";
export { BAGGAGE_KEY, DEBUG_SECRET_VARIABLE, makeToken, signersOf } from "./logger/debug-token.ts";
export { loggerOf, viewOf } from "./logger/logger.ts";
export { withAnnotations } from "./logger/scope.ts";
export { Bindings, bind } from "./record/bindings.ts";
export { senderOf } from "./record/carrier.ts";
export { activeContext, addAttributes, ambientOf, runInContext } from "./record/context.ts";
export { FROM_LOGS_API } from "./record/detach.ts";
export { ENTRY, type Entry, fieldsOf, flattenEntry, recordOf } from "./record/entry.ts";
export { noteFailedSpan, spanOfCrash } from "./record/failed-span.ts";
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
export { inServerSpan, nameServerSpan } from "./record/server-span.ts";
export type { Boundary } from "./record/source.ts";
export { idsOf, spanOf, validIds, withSpan } from "./record/trace-ids.ts";
export { beginServerUnit, beginUnit, endUnit, type Unit, unitOf } from "./record/unit.ts";
export { maskQuery } from "./record/url-query.ts";
export {
  announce,
  isWritingToConsole,
  reasonOf,
  report,
  reportOnce,
  setErrorHandler,
  setWarningGuard,
} from "./report.ts";
export { AttributeSnapshot } from "./values/attributes.ts";
export { errorType } from "./values/errors.ts";
export { walkDotted } from "./values/flatten.ts";
export { narrowBigInt, valueText } from "./values/json-value.ts";
export { type AnyObject, isError, readProperty, summarise, tagOf } from "./values/kinds.ts";
export { parsePath } from "./values/paths.ts";
export { createPseudonymiser } from "./values/pseudonyms.ts";
export { type FlatAttributes, flattenInto, toPrimitive } from "./values/span-attributes.ts";
export { cutText, toBase64, utf8Prefix } from "./values/text.ts";
export {
  type Double,
  emptyFields,
  type Fields,
  isDouble,
  isFields,
  mergeFields,
  REDACTED,
  setField,
  shapeOf,
  TRUNCATED,
  toFields,
  toPlain,
  UNREADABLE,
  type Value,
} from "./values/value.ts";
