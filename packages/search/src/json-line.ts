import type { Level, LogAttributes, LogRecord, LogValue } from "@spanlog/core";
import {
  escapeControls,
  flagsText,
  INFO,
  isMap,
  parseLevel,
  STANDARD_LEVELS,
  standardLevel,
} from "@spanlog/core/internal";

type Draft = { -readonly [Key in keyof LogRecord]: LogRecord[Key] };

/** With its zone: any other spelling would have to be guessed at. */
const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/i;
const LAST_TIME = Date.UTC(9999, 11, 30);
/** As milliseconds this is in 1973, and as seconds in the year 5138. */
const LEAST_MILLISECONDS = 1e11;
const STANDARD = new Map(STANDARD_LEVELS.map((level) => [level.name, level]));
const FOREIGN_FIELDS = ["err", "name", "timestamp"];
const FIELDS = new Set(
  "time level severity logger message trace_id span_id trace_flags event tags attributes dropped_attributes".split(" "),
);

/** Milliseconds since the epoch, from an ISO 8601 time or from seconds or milliseconds; otherwise undefined. */
export function timeOf(value: LogValue | undefined): number | undefined {
  let time = Number.NaN;
  if (typeof value === "string" && ISO_TIME.test(value)) time = Date.parse(value);
  else if (typeof value === "number") time = value < LEAST_MILLISECONDS ? Math.round(value * 1000) : value;
  return time >= 0 && time <= LAST_TIME ? time : undefined;
}

/** A level that only its writer knows keeps its name, and counts as `otherwise`. */
export function levelOf(name: string, severity?: LogValue, otherwise = INFO.severity): Level {
  const stated = severity === undefined ? undefined : parseLevel({ name, severity });
  return stated ?? STANDARD.get(name) ?? parseLevel(name) ?? { name, severity: otherwise };
}

/** Gives a record the ids among these fields that are well formed, in this order, and returns how many. */
export function takeIds(record: Draft, { trace_id, span_id, trace_flags }: LogAttributes): number {
  if (typeof trace_id !== "string" || !/^[\da-f]{32}$/i.test(trace_id)) return 0;
  record.traceId = trace_id.toLowerCase();
  if (typeof span_id !== "string" || !/^[\da-f]{16}$/i.test(span_id)) return 1;
  record.spanId = span_id.toLowerCase();
  if (typeof trace_flags !== "string" || !/^[\da-f]{2}$/i.test(trace_flags)) return 2;
  record.traceFlags = Number.parseInt(trace_flags, 16);
  return 3;
}

const isText = (value: LogValue | undefined): value is string => typeof value === "string";

/** The record in a line of format 1, or undefined if the object is not one. */
export function fromJsonLine(line: LogAttributes, time: number): LogRecord | undefined {
  const { level, logger = "", message, event, tags, attributes = {}, dropped_attributes: dropped } = line;
  if (!isText(level) || !isText(logger) || !isText(message) || !isMap(attributes)) return undefined;
  if (tags !== undefined && !(Array.isArray(tags) && tags.every(isText))) return undefined;
  if (event !== undefined && !isText(event)) return undefined;
  const { name, severity } = levelOf(level, line.severity);
  const record: Draft = { time, level: name, severity, logger, message, attributes };
  if (takeIds(record, line) === 0 && line.trace_id !== undefined) return undefined;
  if (event !== undefined) record.event = event;
  if (tags !== undefined) record.tags = tags as string[];
  if (typeof dropped === "number") record.droppedAttributes = dropped;
  for (const key in line) {
    if (FIELDS.has(key)) continue;
    // A log shipper or a later release may add a field, but these are the marks of another logger.
    if (line.attributes === undefined && FOREIGN_FIELDS.some((name) => name in line)) return undefined;
    const added = Object.entries(line).filter(([name]) => !FIELDS.has(name));
    return { ...record, attributes: { ...Object.fromEntries(added), ...attributes } };
  }
  return record;
}

/** A record that was read back, as a line of format 1. Unlike `jsonFormat`, it neither redacts nor cuts again. */
export function toJsonLine(record: LogRecord): string {
  const { level, severity, traceFlags, attributes } = record;
  const standard = standardLevel(severity);
  const line = {
    time: new Date(record.time).toISOString(),
    level,
    severity: level === standard.name && severity === standard.severity ? undefined : severity,
    logger: record.logger || undefined,
    message: record.message,
    trace_id: record.traceId,
    span_id: record.spanId,
    trace_flags: traceFlags === undefined ? undefined : flagsText(traceFlags),
    event: record.event,
    tags: record.tags,
    attributes: Object.keys(attributes).length > 0 ? attributes : undefined,
    dropped_attributes: record.droppedAttributes,
  };
  return escapeControls(JSON.stringify(line));
}
