import type { LogRecord } from "@spanlog/core";
import { INFO, STANDARD_LEVELS, standardLevel } from "@spanlog/core/internal";
import { placeLevel } from "../records/levels.ts";
import { type Batch, batchesOf } from "./envelope.ts";
import { child, enumerated, id, integer, type Message, name, time } from "./fields.ts";
import { type Attributed, type Attributes, attributesOf, type Value, valueFrom } from "./values.ts";

/** A record of a logs request. Its time has a fraction, and its absent fields are undefined. */
export interface OtlpLog extends Omit<LogRecord, "attributes">, Attributed {
  /** The body, when it is a map or an array; `message` is then its JSON text. */
  body?: Value;
}

const TAGS = "spanlog.tags";
const SEVERITY_NAMES = [
  "unspecified",
  ...STANDARD_LEVELS.flatMap(({ name }) => [name, `${name}2`, `${name}3`, `${name}4`]),
];

/** The records of a logs request. One that has no time of its own gets `now`. Throws a `MalformedOtlp`. */
export function decodeLogs(request: Message, now: number, onUnknownLevel?: (level: string) => void): Batch<OtlpLog>[] {
  return batchesOf(request, ["resourceLogs", "scopeLogs", "logRecords"], (record, logger): OtlpLog => {
    const level = name(record, "severityText").toLowerCase();
    const placed = severityOf(enumerated(record, "severityNumber", SEVERITY_NAMES), level);
    if (placed === undefined && level !== "") onUnknownLevel?.(level);
    // OpenTelemetry lets a reader take a record that has no severity for info.
    const severity = placed ?? INFO.severity;
    const body = valueFrom(child(record, "body"));
    const isStructured = typeof body === "object" && body !== null;
    const event = name(record, "eventName") || undefined;
    const traceId = id(record, "traceId", 16);
    const { attributes, types } = attributesOf(record);
    return {
      time: time(record, "timeUnixNano") || time(record, "observedTimeUnixNano") || now,
      level: level || standardLevel(severity).name,
      severity,
      logger,
      message: isStructured ? JSON.stringify(body) : String(body ?? event ?? ""),
      body: isStructured ? body : undefined,
      traceId,
      spanId: traceId && id(record, "spanId", 8),
      traceFlags: traceId ? Number(integer(record, "flags") & 0xffn) : undefined,
      event,
      tags: takeTags(attributes),
      droppedAttributes: Number(integer(record, "droppedAttributesCount")) || undefined,
      attributes,
      types,
    };
  });
}

/** Some senders give only the text. */
function severityOf(number: number, level: string): number | undefined {
  return number >= 1 && number <= 24 ? number : placeLevel(level)?.severity;
}

function takeTags(attributes: Attributes): string[] | undefined {
  const tags = attributes[TAGS];
  if (!Array.isArray(tags) || !tags.every((tag) => typeof tag === "string")) return undefined;
  delete attributes[TAGS];
  return tags;
}
