// Makes a record of a line's fields, by its dialect. A field that is not taken as the record's own is an attribute.
import type { Level, LogAttributes, LogValue } from "@spanlog/core";
import { INFO, isMap, parseLevel, standardLevel, valueText } from "@spanlog/core/internal";
import type { Dialect, Ids, Keys } from "./dialect.ts";
import { COMMON_IDS, GOOGLE_LINE, LOGFMT } from "./dialects.ts";
import { asSpanId, asTags, asText, asTraceFlags, asTraceId, type Draft, isText } from "./draft.ts";
import { type Fields, fieldsOf } from "./fields.ts";
import { placeLevel, unknownLevelNote } from "./levels.ts";
import { typed } from "./logfmt.ts";
import { type StatedTime, timeOf } from "./time.ts";
import type { Parsed } from "./types.ts";

const LOCAL_TIME_NOTE = "times without a zone are read as this machine's; set TZ if they were written in another";
const NO_LEVEL_NOTE = "records without a level count as info";
const DATE_OR_CLOCK = /\d:\d\d|\d[-/.]\w{1,9}[-/.]\d/;

const keysIn = (line: Fields, keys: Dialect["time"]): Keys => (typeof keys === "function" ? keys(line) : keys);
const asMap = (value: LogValue): LogAttributes | undefined => (isMap(value) ? value : undefined);
const asLevel = (value: LogValue): string | number | undefined =>
  isText(value) || typeof value === "number" ? value : undefined;
const asNumber = (value: LogValue): number | undefined => (typeof value === "number" ? value : undefined);
/** LogTape can write a category as the list of its parts. */
const asLogger = (value: LogValue): string | undefined => asText(value) ?? asTags(value)?.join(".");

function spread(fields: Fields, key: string, prefix?: string): void {
  const map = fields.takeAs([key], asMap);
  if (map) fields.addAll(map, prefix);
}

/** A stated severity gives a level its place, unless the name contradicts it: then it is the user's own `severity`. */
function takeSeverity(fields: Fields, dialect: Dialect, name: LogValue | undefined): Level | undefined {
  return fields.takeAs(dialect.severity, (severity) => {
    const stated = parseLevel({ name, severity });
    const placed = stated && placeLevel(stated.name);
    return placed && standardLevel(placed.severity) !== standardLevel(stated.severity) ? undefined : stated;
  });
}

function takeLevel(fields: Fields, dialect: Dialect, notes: string[]): Level | undefined {
  const stated = takeSeverity(fields, dialect, fields.get("level"));
  if (stated) {
    fields.take("level");
    return stated;
  }
  const placed = fields.takeAs(dialect.level, (value) => placeLevel(asLevel(value) ?? "", dialect.scale));
  const unknown = placed ? undefined : fields.takeAs(dialect.level, asLevel);
  if (unknown === undefined) return placed;
  notes.push(unknownLevelNote(unknown));
  return { name: String(unknown), severity: INFO.severity };
}

function takeMessage(fields: Fields, { message, endsWithMessage }: Dialect): string | undefined {
  const key = message.find((name) => fields.has(name));
  return key && valueText(fields.take(key, endsWithMessage ? "last" : "first") ?? "");
}

function takeIds(record: Draft, fields: Fields, ids: Ids): void {
  const traceId = fields.takeAs(ids.trace, asTraceId);
  if (!traceId) return;
  record.traceId = traceId;
  const spanId = fields.takeAs(ids.span, asSpanId);
  if (!spanId) return;
  record.spanId = spanId;
  const traceFlags = fields.takeAs(ids.flags, asTraceFlags);
  if (traceFlags !== undefined) record.traceFlags = traceFlags;
}

function takeOptional(record: Draft, fields: Fields, dialect: Dialect): void {
  const event = fields.takeAs(dialect.event, asText);
  const tags = fields.takeAs(dialect.tags, dialect === LOGFMT ? (value) => asText(value)?.split(",") : asTags);
  const dropped = fields.takeAs(dialect.dropped, asNumber);
  if (event !== undefined) record.event = event;
  if (tags) record.tags = tags;
  if (dropped !== undefined) record.droppedAttributes = dropped;
}

function takeResource(fields: Fields, names: Record<string, string>): LogAttributes | undefined {
  const pairs = Object.entries(names).flatMap(([key, name]) => (fields.has(key) ? [[name, fields.take(key)]] : []));
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

/** Spells a serialised error as spanlog does its main error. */
function moveError(fields: Fields, keys: Dialect["error"]): void {
  if (!keys?.length || fields.has("exception.stacktrace")) return;
  const error = fields.takeAs(keys, (value) =>
    isMap(value) && isText(value.stack ?? value.stack_trace) ? fieldsOf(value) : undefined,
  );
  if (!error) return;
  const parts = { type: ["type", "name"], message: ["message"], stacktrace: ["stack", "stack_trace"] };
  for (const [part, names] of Object.entries(parts)) {
    const value = error.takeAs(names, asText);
    if (value !== undefined) fields.add(`exception.${part}`, value);
  }
  const own = error.rest();
  if (Object.keys(own).length > 0) fields.add(fields.has("error") ? "err" : "error", own);
}

/** Google Cloud has the line in the source as text, where spanlog 0.1.0 wrote "undefined" for none. */
function numberLine(fields: Fields): void {
  const text = fields.takeAs([GOOGLE_LINE], asText);
  if (text !== undefined && text !== "undefined") fields.add(GOOGLE_LINE, typed(text));
}

function attributesOf(record: Draft, fields: Fields, dialect: Dialect): LogAttributes {
  takeIds(record, fields, dialect.ids ?? COMMON_IDS);
  if (dialect.attributes && !dialect.ids) {
    spread(fields, dialect.attributes);
    if (!record.traceId) takeIds(record, fields, COMMON_IDS);
  }
  numberLine(fields);
  for (const key in dialect.renames) fields.rename(key, dialect.renames[key] as string);
  if (dialect.version) fields.take(dialect.version);
  moveError(fields, dialect.error);
  if (dialect.attributes && dialect.ids) spread(fields, dialect.attributes);
  return fields.rest();
}

/** Why the fields are no record, if they are none. A time that is merely absent is not a reason by itself. */
function faultOf(
  fields: Fields,
  timeKeys: Keys,
  has: { level: boolean; time: boolean; ownTime: boolean; message: boolean },
): string | undefined {
  if (!has.level && !(has.ownTime && has.message)) {
    return fields.has("level") ? 'its "level" is neither a name nor a number' : 'JSON without a "level"';
  }
  const stated = has.time ? undefined : fields.get(timeKeys[0] as string);
  // Any other value, such as 42 or "12ms", is a user's attribute in a line that has no time.
  if (stated !== undefined && (!has.message || (isText(stated) && DATE_OR_CLOCK.test(stated)))) {
    return `the time ${JSON.stringify(stated).slice(0, 60)} is neither ISO 8601 nor a number of seconds or less since 1970`;
  }
  return has.time || has.message ? undefined : 'JSON without a "time"';
}

/** The record in a line's fields, which are used up. `outerTime` is that of whatever wrapped the line. */
export function recordIn(fields: Fields, dialect: Dialect, outerTime: StatedTime | undefined): Parsed {
  const notes: string[] = [];
  for (const key of dialect.nested ?? []) spread(fields, key);
  for (const key of dialect.dotted ?? []) spread(fields, key, `${key}.`);
  const loggerKeys = keysIn(fields, dialect.logger);
  const timeKeys = keysIn(fields, dialect.time);
  const ownTime = fields.takeAs(timeKeys, timeOf);
  const time = !ownTime || (ownTime.isLocal && outerTime && !outerTime.isLocal) ? outerTime : ownTime;
  const level = takeLevel(fields, dialect, notes);
  const message = takeMessage(fields, dialect);
  const fault = faultOf(fields, timeKeys, {
    level: !!level,
    time: !!time,
    ownTime: !!ownTime,
    message: message !== undefined,
  });
  if (fault) return { fault: `skipped: ${fault}` };
  if (!level) notes.push(NO_LEVEL_NOTE);
  if (time?.isLocal) notes.push(LOCAL_TIME_NOTE);
  const { name, severity } = level ?? INFO;
  const record: Draft = {
    time: time?.time ?? Number.NaN,
    level: name,
    severity,
    logger: fields.takeAs(loggerKeys, asLogger) ?? "",
    message: message ?? "",
    attributes: {},
  };
  takeOptional(record, fields, dialect);
  for (const key of dialect.copies?.(fields) ?? []) fields.take(key);
  const resource = dialect.resource && takeResource(fields, dialect.resource);
  record.attributes = attributesOf(record, fields, dialect);
  return { entries: [resource ? { record, resource, source: asText(resource["service.name"]) } : { record }], notes };
}
