import type { LogValue } from "@spanlog/core";
import type { Query } from "@spanlog/core/internal";
import { fieldName } from "@spanlog/node/internal";
import { levelOf, takeIds, timeOf } from "./json-line.ts";
import { parseLine } from "./parse.ts";
import type { Parsed } from "./types.ts";

/** As journalctl prints a field: text, the bytes of what is not plain text, or a list if it was repeated. */
type Field = string | null | number[] | (string | null | number[])[];

const BY_PRIORITY = ["emergency", "alert", "critical", "error", "warn", "notice", "info", "debug"];
const NOT_ATTRIBUTES = /^(_|SYSLOG_|SPANLOG_|(MESSAGE|PRIORITY|LEVEL|LOGGER|EVENT|TAG|TRACE_ID|TRACE_FLAGS|SPAN_ID)$)/;

function textsOf(field: Field | undefined): string[] {
  if (field === null || field === undefined) return [];
  if (typeof field === "string") return [field];
  return typeof field[0] === "number"
    ? [Buffer.from(field as number[]).toString()]
    : (field as Field[]).flatMap(textsOf);
}

/** The journal has only text. What reads exactly as a number, a boolean or null is taken for one. */
function typed(text: string): LogValue {
  if (text === "true" || text === "false" || text === "null") return JSON.parse(text);
  const number = Number(text);
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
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

/** Reads one line of `journalctl --output=json`. A message that is itself a JSON line gives that record. */
export function parseJournalLine(line: string): Parsed {
  let fields: Record<string, Field>;
  try {
    fields = JSON.parse(line);
  } catch {
    return { fault: "skipped: journalctl printed something other than JSON" };
  }
  const text = (name: string): string => textsOf(fields[name])[0] ?? "";
  const source = text("SYSLOG_IDENTIFIER") || text("_COMM");
  const message = text("MESSAGE");
  const ownTime = timeOf(text("SPANLOG_TIME"));
  const inner = ownTime === undefined && message.startsWith("{") ? parseLine(message) : undefined;
  if (inner?.record && !inner.fault) return { record: inner.record, source };

  const byPriority = levelOf(BY_PRIORITY[Number(text("PRIORITY") || 6)] ?? "info");
  const { name, severity } = text("LEVEL") ? levelOf(text("LEVEL"), undefined, byPriority.severity) : byPriority;
  const pairs = Object.entries(fields)
    .filter(([field]) => !NOT_ATTRIBUTES.test(field))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([field, value]): [string, LogValue] => {
      const values = textsOf(value).map(typed);
      return [keyOf(field), values.length > 1 ? values : (values[0] ?? null)];
    });
  const dropped = Number(text("SPANLOG_DROPPED_ATTRIBUTES"));
  const record = {
    time: ownTime ?? Math.floor(Number(text("__REALTIME_TIMESTAMP")) / 1000),
    level: name,
    severity,
    logger: text("LOGGER"),
    message,
    attributes: Object.fromEntries(pairs),
    ...(text("EVENT") !== "" && { event: text("EVENT") }),
    ...(fields.TAG !== undefined && { tags: textsOf(fields.TAG) }),
    ...(dropped > 0 && { droppedAttributes: dropped }),
  };
  takeIds(record, { trace_id: text("TRACE_ID"), span_id: text("SPAN_ID"), trace_flags: text("TRACE_FLAGS") });
  return { record, source };
}
