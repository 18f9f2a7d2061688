import { type Span, SpanStatusCode } from "@opentelemetry/api";
import type { Sink, SinkOptions } from "@spanlog/core";
import {
  checkChoice,
  checkKeys,
  checkType,
  choiceFromEnv,
  directSink,
  type Entry,
  ERROR,
  emptyFields,
  type Fields,
  type FlatAttributes,
  fieldsOf,
  flattenInto,
  SINK_OPTIONS,
  setField,
  spanOf,
  type Value,
  WARN,
} from "@spanlog/core/internal";

/** The options of `spanEventSink`. */
export interface SpanEventSinkOptions extends SinkOptions {
  /** True makes a record at `error` or above mark its span as failed. Default false. */
  setStatus?: boolean;
  /** `events-and-errors` takes only the records of `defineEvent`, and those at `error` or above. Default `all`. */
  mode?: "all" | "events-and-errors";
}

/** What the SDK's spans show of themselves. Another tracer's may show neither. */
interface SdkSpan {
  readonly events?: readonly unknown[];
  readonly _spanLimits?: { readonly eventCountLimit?: number };
}

const DEFAULT_EVENT_LIMIT = 128;
const EXCEPTION_KEYS = ["exception.type", "exception.message", "exception.stacktrace"];
const SPAN_FULL = "a span had no room for more events; other sinks are not affected. Raise OTEL_SPAN_EVENT_COUNT_LIMIT";

const addedTo = /* @__PURE__ */ new WeakMap<Span, number>();

/** A full span evicts its oldest event. So it is never overfilled, and the last of its room is kept for troubles. */
function roomFor(span: Span, severity: number): number {
  const { events, _spanLimits } = span as SdkSpan;
  const share = severity >= ERROR.severity ? 1 : severity >= WARN.severity ? 7 / 8 : 3 / 4;
  const used = events?.length ?? addedTo.get(span) ?? 0;
  return Math.floor((_spanLimits?.eventCountLimit ?? DEFAULT_EVENT_LIMIT) * share) - used;
}

/** The one call of an API that OpenTelemetry plans to deprecate. */
function addEvent(span: Span, name: string, attributes: FlatAttributes): void {
  // No time is given: the span's own clock is finer than the record's.
  span.addEvent(name, attributes);
  if (!(span as SdkSpan).events) addedTo.set(span, (addedTo.get(span) ?? 0) + 1);
}

function splitException(fields: Fields): { rest: Fields; exception?: Fields } {
  if (!fields.keys.includes("exception.type") && !fields.keys.includes("exception.message")) return { rest: fields };
  const parts = { rest: emptyFields(), exception: emptyFields() };
  fields.keys.forEach((key, index) => {
    setField(EXCEPTION_KEYS.includes(key) ? parts.exception : parts.rest, key, fields.values[index] as Value);
  });
  return parts;
}

/** Adds the entry's events if all of them fit. */
function addEvents(span: Span, entry: Entry, addsException: boolean): boolean {
  const { rest, exception: found } = splitException(fieldsOf(entry));
  const exception = addsException && found;
  if (roomFor(span, entry.level.severity) < (exception ? 2 : 1)) return false;
  const attributes = { "log.severity": entry.level.name.toUpperCase(), "log.message": entry.message.toWellFormed() };
  addEvent(span, entry.event ?? "log", flattenInto(attributes, rest));
  if (exception) addEvent(span, "exception", flattenInto({}, exception));
  return true;
}

/**
 * Adds each record to its recording span, as an event named `log` or after its `defineEvent`, followed by an
 * `exception` event if it has an error. A record with no recording span is not for this sink, and is not counted.
 */
export function spanEventSink(options: SpanEventSinkOptions = {}): Sink {
  checkKeys("the options of spanEventSink", options, [...SINK_OPTIONS, "setStatus", "mode"]);
  const setStatus = checkType("setStatus", options.setStatus, "boolean");
  const takesAll = checkChoice("mode", options.mode, ["all", "events-and-errors"]) !== "events-and-errors";
  // The conventions are moving exceptions from spans to log records.
  const addsException = choiceFromEnv(["logs", "logs/dup"], "OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN") !== "logs";
  return directSink("span-events", options, () => ({
    needsSpan: true,
    write(entry) {
      const isError = entry.level.severity >= ERROR.severity;
      const span = takesAll || isError || entry.event !== undefined ? spanOf(entry.context) : undefined;
      if (!span?.isRecording?.()) return "skipped";
      if (setStatus && isError) {
        span.setStatus({ code: SpanStatusCode.ERROR, message: entry.message.toWellFormed() });
      }
      return addEvents(span, entry, addsException) ? undefined : { reason: "span_full", explanation: SPAN_FULL };
    },
  }));
}
