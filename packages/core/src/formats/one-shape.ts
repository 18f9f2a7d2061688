// Elasticsearch refuses a whole record in which a field has another shape than usual. These keep spanlog's own ways
// of writing errors and marks from being the cause.
import type { LogAttributes, LogValue } from "../record/record.ts";
import { valueText } from "../values/json-value.ts";
import { CIRCULAR, TRUNCATED, UNREADABLE } from "../values/value.ts";
import { isMap } from "./parts.ts";

/** One library's code or status is a number, and the next one's a name. */
const TEXT_KEYS = ["type", "message", "stack", "code", "status"];
/** Anything can be thrown, so anything can be an inner error. */
const INNER_KEYS = ["cause", "error", "suppressed"];

/** Any value as an error's map, in which the usual properties are text and each inner error is such a map too. */
export function errorMap(value: LogValue): LogAttributes {
  if (!isMap(value)) return { message: valueText(value) };
  const map: Record<string, LogValue> = { ...value };
  const convert = (key: string, to: (value: LogValue) => LogValue): void => {
    if (map[key] !== undefined && map[key] !== null) map[key] = to(map[key]);
  };
  for (const key of TEXT_KEYS) convert(key, valueText);
  for (const key of INNER_KEYS) convert(key, errorMap);
  convert("errors", (members) => (Array.isArray(members) ? members.map(errorMap) : errorMap(members)));
  return map;
}

const isRestMark = (value: LogValue): boolean => typeof value === "string" && /^\[truncated: \d+ more]$/.test(value);

/** Whether a value is written as text where the one that was logged may have been a map or a number. */
function isMark(value: LogValue): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  return value === TRUNCATED || value === CIRCULAR || value === UNREADABLE || isRestMark(value);
}

function holdsMark(value: LogValue): boolean {
  if (Array.isArray(value)) return value.some(holdsMark);
  return isMap(value) ? Object.values(value).some(holdsMark) : isMark(value);
}

/** Adds to `marks` those that have no key nearer to them. An array's other items keep their places. */
function withoutMarks(value: LogValue, marks: Set<string>): LogValue {
  if (isMap(value)) return marksAside(value);
  if (Array.isArray(value)) {
    const items = value.map((item) => withoutMarks(item, marks));
    return isRestMark(value.at(-1)) ? items.slice(0, -1) : items;
  }
  if (!isMark(value)) return value;
  marks.add(String(value));
  return null;
}

/** The same map with each mark moved from its field to `<key>#mark`, which only ever holds text. */
export function marksAside(map: LogAttributes): LogAttributes {
  if (!holdsMark(map)) return map;
  const pairs: [string, LogValue][] = [];
  for (const [key, value] of Object.entries(map)) {
    const marks = new Set<string>();
    // A map's own mark has a key to itself already.
    const kept = key === TRUNCATED ? value : withoutMarks(value, marks);
    if (kept !== null || marks.size === 0) pairs.push([key, kept]);
    if (marks.size > 0) pairs.push([`${key}#mark`, [...marks].join(" ")]);
  }
  return Object.fromEntries(pairs);
}
