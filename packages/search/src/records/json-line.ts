// spanlog's own JSON line, format 1. `dialects.ts` also reads it, more slowly, once something has added to it.
import type { LogAttributes, LogRecord } from "@spanlog/core";
import { escapeControls, flagsText, isMap, parseLevel, standardLevel } from "@spanlog/core/internal";
import { asSpanId, asTags, asTraceFlags, asTraceId, type Draft, isText } from "./draft.ts";
import { placeLevel } from "./levels.ts";
import { timeOf } from "./time.ts";

export const FORMAT_1_KEYS = new Set(
  "time level severity logger message trace_id span_id trace_flags event tags attributes dropped_attributes".split(" "),
);

/** The record in a line that is exactly as format 1 has it; otherwise undefined. */
export function fromJsonLine(line: LogAttributes): LogRecord | undefined {
  const { level: name, logger = "", message, attributes = {} } = line;
  if (!isText(line.time) || !isText(name) || !isText(logger) || !isText(message) || !isMap(attributes))
    return undefined;
  const stated = timeOf(line.time);
  const level = line.severity === undefined ? placeLevel(name) : parseLevel({ name, severity: line.severity });
  if (!stated || stated.isLocal || !level) return undefined;
  const record: Draft = { time: stated.time, level: level.name, severity: level.severity, logger, message, attributes };
  for (const key in line) if (!addOptional(record, key, line)) return undefined;
  return record;
}

/** False if the field is not one of the format's, or not well formed. */
function addOptional(record: Draft, key: string, line: LogAttributes): boolean {
  const value = line[key];
  switch (key) {
    case "trace_id":
      record.traceId = asTraceId(value);
      return record.traceId !== undefined;
    case "span_id":
      record.spanId = record.traceId && asSpanId(value);
      return record.spanId !== undefined;
    case "trace_flags":
      record.traceFlags = record.spanId ? asTraceFlags(value) : undefined;
      return record.traceFlags !== undefined;
    case "event":
      record.event = value as string;
      return isText(value);
    case "tags":
      record.tags = asTags(value);
      return record.tags !== undefined;
    case "dropped_attributes":
      record.droppedAttributes = value as number;
      return typeof value === "number";
    default:
      return FORMAT_1_KEYS.has(key);
  }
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
