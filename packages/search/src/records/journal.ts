import type { Level, LogAttributes, LogRecord, LogValue } from "@spanlog/core";
import { INFO, type Query, valueText } from "@spanlog/core/internal";
import { fieldName } from "@spanlog/node/internal";
import { asSpanId, asTraceFlags, asTraceId, type Draft } from "./draft.ts";
import { placeLevel, SYSLOG } from "./levels.ts";
import { typed } from "./logfmt.ts";
import { timeOf } from "./time.ts";

/** Every entry has this field. */
export const JOURNAL_TIME = "__REALTIME_TIMESTAMP";
const NOT_ATTRIBUTES = /^(_|SYSLOG_|SPANLOG_|(MESSAGE|PRIORITY|LEVEL|LOGGER|EVENT|TAG|TRACE_ID|TRACE_FLAGS|SPAN_ID)$)/;

/** journalctl prints a field as text, as the bytes of what is not plain text, or as a list if it was repeated. */
function textsOf(field: LogValue | undefined): string[] {
  if (field === null || field === undefined) return [];
  if (!Array.isArray(field)) return [valueText(field)];
  return typeof field[0] === "number" ? [Buffer.from(field as number[]).toString()] : field.flatMap(textsOf);
}

function keyOf(field: string): string {
  return field
    .replace(/^ATTR_/, "")
    .toLowerCase()
    .replace(/^exception_(type|message|stacktrace)$/, "exception.$1");
}

/** The query with its keys spelt as they come back from the journal: `user.orderId` is `user_order_id`. */
export function journalQuery(query: Query): Query {
  const respell = (key: string): string => keyOf(fieldName(key.trim()));
  return {
    ...query,
    has: query.has?.map(respell),
    where: query.where?.map((test) => test.replace(/^[^=!<>~]+/, respell)),
  };
}

/** One entry of `journalctl --output=json`. */
export interface JournalEntry {
  readonly record: LogRecord;
  readonly source: string;
  /** Its message, if that is a line of a service's output and may hold a record of its own. */
  readonly output: string | undefined;
}

function levelOf(name: string, priority: string): Level {
  const byPriority = placeLevel(priority, SYSLOG) ?? INFO;
  return name === "" ? byPriority : (placeLevel(name) ?? { name, severity: byPriority.severity });
}

export function fromJournal(fields: LogAttributes): JournalEntry {
  const text = (name: string): string => textsOf(fields[name])[0] ?? "";
  const message = text("MESSAGE");
  const ownTime = timeOf(text("SPANLOG_TIME"))?.time;
  const { name, severity } = levelOf(text("LEVEL"), text("PRIORITY"));
  const pairs = Object.entries(fields)
    .filter(([field]) => !NOT_ATTRIBUTES.test(field))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([field, value]): [string, LogValue] => {
      const values = textsOf(value).map(typed);
      return [keyOf(field), values.length > 1 ? values : (values[0] ?? null)];
    });
  const dropped = Number(text("SPANLOG_DROPPED_ATTRIBUTES"));
  const traceId = asTraceId(text("TRACE_ID"));
  const spanId = traceId && asSpanId(text("SPAN_ID"));
  const traceFlags = spanId ? asTraceFlags(text("TRACE_FLAGS")) : undefined;
  const record: Draft = {
    time: ownTime ?? timeOf(text(JOURNAL_TIME))?.time ?? Number.NaN,
    level: name,
    severity,
    logger: text("LOGGER"),
    message,
    attributes: Object.fromEntries(pairs),
    ...(text("EVENT") !== "" && { event: text("EVENT") }),
    ...(fields.TAG !== undefined && { tags: textsOf(fields.TAG) }),
    ...(dropped > 0 && { droppedAttributes: dropped }),
    ...(traceId && { traceId }),
    ...(spanId && { spanId }),
    ...(traceFlags !== undefined && { traceFlags }),
  };
  const source = text("SYSLOG_IDENTIFIER") || text("_COMM");
  return { record, source, output: ownTime === undefined ? message : undefined };
}
