import { ROOT_CONTEXT } from "@opentelemetry/api";
import { currentPolicy } from "../current-policy.ts";
import { AttributeSnapshot } from "../values/attributes.ts";
import { readProperty } from "../values/kinds.ts";
import { cleanName } from "../values/text.ts";
import { type Fields, getField, isDouble, isFields, toFields, type Value } from "../values/value.ts";
import { ENTRY, type Entry, fieldsOf, recordOf } from "./entry.ts";
import { INFO, type Level, parseLevel } from "./levels.ts";
import type { LogRecord } from "./record.ts";
import { nanosAfterGiven } from "./rising-time.ts";
import { validIds } from "./trace-ids.ts";

/** Gives whole numbers that were doubles in `before` that type again; the public record does not show it. */
function restoreDoubles(value: Value, before: Value | undefined): Value {
  if (isDouble(before)) return value === before.valueOf() ? before : value;
  if (Array.isArray(value) && Array.isArray(before)) return value.map((item, at) => restoreDoubles(item, before[at]));
  if (!isFields(value) || !isFields(before)) return value;
  const values = value.keys.map((key, at) => restoreDoubles(value.values[at] as Value, getField(before, key)));
  return toFields(value.keys, values);
}

/** Gives the attributes that a filter left alone their first snapshot: a second redaction would damage them. */
function restoreUntouched(fields: Fields, attributes: object, original: Entry): Fields {
  const before = fieldsOf(original);
  const given = recordOf(original).attributes;
  const values = fields.keys.map((key, at) => {
    const first = getField(before, key);
    const isUntouched = first !== undefined && readProperty(attributes, key) === given[key];
    return isUntouched ? first : restoreDoubles(fields.values[at] as Value, first);
  });
  return toFields(fields.keys, values);
}

function levelOf({ level, severity }: LogRecord, before: Level | undefined): Level {
  if (before && level !== before.name && severity === before.severity) return parseLevel(level) ?? before;
  if (before && level === before.name && severity !== before.severity) return parseLevel(severity) ?? before;
  return parseLevel({ name: cleanName(String(level)), severity }) ?? parseLevel(level) ?? INFO;
}

/**
 * The entry for a record. One that spanlog made gives its own entry back. Any other, such as a filter's change to
 * `original` or a line read from a file, is redacted and bounded like a log call.
 */
export function entryOf(record: LogRecord, original?: Entry): Entry {
  const own = (record as { [ENTRY]?: Entry })[ENTRY];
  if (own) return own;
  const snapshot = new AttributeSnapshot(currentPolicy());
  const message = snapshot.text(String(record.message ?? ""));
  const keepsAttributes = original !== undefined && record.attributes === recordOf(original).attributes;
  if (!keepsAttributes) snapshot.add(record.attributes);
  let { fields } = snapshot;
  if (original) fields = keepsAttributes ? fieldsOf(original) : restoreUntouched(fields, record.attributes, original);
  const { traceId = "", spanId = "", traceFlags = 0, tags, event } = record;
  const time = record.time >= 0 && record.time <= 8.64e15 ? record.time : Date.now();
  return {
    time,
    nanos: time === original?.time ? original.nanos : nanosAfterGiven(time),
    level: levelOf(record, original?.level),
    logger: cleanName(String(record.logger ?? "")),
    message,
    bindings: undefined,
    fields,
    droppedAttributes: (record.droppedAttributes ?? 0) + snapshot.droppedAttributes,
    size: keepsAttributes ? original.size : snapshot.bytes,
    ids: validIds({ traceId, spanId, traceFlags }),
    context: original?.context ?? ROOT_CONTEXT,
    event: event === undefined ? undefined : cleanName(String(event)),
    tags: tags?.length ? Object.freeze(tags.map((tag) => cleanName(String(tag)))) : undefined,
    source: original?.source,
    status: original?.status ?? "normal",
    record: undefined,
  };
}

/** An entry that was held while the redaction rules changed, under the new ones. */
export function redactAgain(entry: Entry): Entry {
  const { message, fields } = entryOf({ ...recordOf(entry) });
  return {
    ...entry,
    message,
    fields: restoreDoubles(fields, fieldsOf(entry)) as Fields,
    bindings: undefined,
    record: undefined,
  };
}
