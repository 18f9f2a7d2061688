import { type Entry, flagsText, recordOf } from "@spanlog/core/internal";
import { flatten, type Pair } from "../system/flatten.ts";
import { syslogSeverity } from "../system/priority.ts";

/** The fields that say what a record is, and the ones that hold its text. */
export interface JournalRecord {
  readonly head: Pair[];
  readonly message: string;
  readonly attributes: Pair[];
}

const MAX_NAME_LENGTH = 64;

/** Names that are invalid, are this sink's own, or have a meaning to systemd's tools. */
const RESERVED = new RegExp(
  "^(?:$|\\d|(?:SYSLOG|SPANLOG|OBJECT|COREDUMP|ATTR)_|" +
    "(?:MESSAGE(?:_ID)?|PRIORITY|CODE_(?:FILE|LINE|FUNC)|TRACE_(?:ID|FLAGS)|SPAN_ID|LEVEL|LOGGER|EVENT|TAG|" +
    "ERRNO|TID|DOCUMENTATION|(?:USER_)?(?:UNIT|INVOCATION_ID))$)",
);

/** An attribute's key as a journal field: `user.orderId` is `USER_ORDER_ID`, and `priority` is `ATTR_PRIORITY`. */
export function fieldName(key: string): string {
  const name = key
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/[^A-Za-z\d]+/g, "_")
    .replace(/^_/, "")
    .toUpperCase();
  return (RESERVED.test(name) ? `ATTR_${name}` : name).slice(0, MAX_NAME_LENGTH);
}

export function journalRecord(entry: Entry, identifier: string, facility: number): JournalRecord {
  const record = recordOf(entry);
  const { source } = entry;
  const head: Pair[] = [];
  const add = (name: string, value: string | number | undefined): void => {
    if (value !== undefined && value !== "") head.push([name, String(value)]);
  };
  add("PRIORITY", syslogSeverity(record.severity));
  add("SYSLOG_IDENTIFIER", identifier);
  add("SYSLOG_FACILITY", facility);
  // The journal's own time is that of arrival, which is later for a record that was queued.
  add("SPANLOG_TIME", new Date(record.time).toISOString());
  add("LEVEL", record.level);
  add("LOGGER", record.logger);
  add("EVENT", record.event);
  add("TRACE_ID", record.traceId);
  add("SPAN_ID", record.spanId);
  add("TRACE_FLAGS", record.traceFlags === undefined ? undefined : flagsText(record.traceFlags));
  add("CODE_FILE", source?.file.slice(0, 4096));
  add("CODE_LINE", source?.line);
  add("CODE_FUNC", source?.function?.slice(0, 256));
  add("SPANLOG_DROPPED_ATTRIBUTES", record.droppedAttributes);
  const tags = (record.tags ?? []).map((tag): Pair => ["TAG", tag]);
  const attributes = flatten(record.attributes).map(([key, text]): Pair => [fieldName(key), text]);
  return { head, message: record.message, attributes: [...tags, ...attributes] };
}
