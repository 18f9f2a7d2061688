import { inSubtree } from "../base/glob.ts";
import { valueAt } from "../formats/parts.ts";
import { parseSeverity } from "../record/levels.ts";
import type { LogRecord } from "../record/record.ts";
import { valueText } from "../values/json-value.ts";
import type { LogValue } from "../values/value.ts";

/** A search over records. One matches if it meets every criterion that is given. */
export interface Query {
  /** The lowest level. */
  level?: string;
  /** A logger's name or a glob; descendants match too. */
  logger?: string;
  /** A trace id, or its first digits. */
  trace?: string;
  /** An age such as `5m` or `1h30m`, an ISO 8601 time (local without a zone), a Date, or milliseconds since the epoch. */
  since?: string | number | Date;
  until?: string | number | Date;
  /** Text in the message, logger, event, or any attribute's key or value, in any case. */
  text?: string;
  /** Tags that it must all have. */
  tag?: readonly string[];
  /** Dotted paths of attributes that it must all have. */
  has?: readonly string[];
  /** Comparisons such as `ms>250`, `user.plan=gold`, `ok!=true`, `id="17"` or `route~/orders` (contains). */
  where?: readonly string[];
}

type Test = (record: LogRecord) => boolean;

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[+-]\d\d:?\d\d)?))?$/i;
const AGE_PART = /(\d+(?:\.\d+)?)(ms|[smhdw])/g;

/** Milliseconds in a text such as `90s` or `1h30m`, or undefined. */
export function parseDuration(text: string): number | undefined {
  if (text === "" || text.replace(AGE_PART, "") !== "") return undefined;
  return [...text.matchAll(AGE_PART)].reduce(
    (sum, [, amount, unit = ""]) => sum + Number(amount) * (UNIT_MS[unit] ?? 0),
    0,
  );
}

/** Local unless it has a zone. Date.parse alone would guess at 01/02/2026, and take February 30 for March. */
function parseIsoTime(text: string): number {
  const [, day, clock = "00:00"] = ISO_TIME.exec(text) ?? [];
  const isRealDay = day !== undefined && new Date(day).getUTCDate() === Number(day.slice(-2));
  return isRealDay ? Date.parse(`${day}T${clock.replace(" ", "").toUpperCase()}`) : Number.NaN;
}

/** Milliseconds since the epoch for a `since` or `until`. Throws if it is malformed. */
export function parseMoment(option: string, input: string | number | Date): number {
  const age = typeof input === "string" ? parseDuration(input.trim()) : undefined;
  if (age !== undefined) return Date.now() - age;
  const time = typeof input === "string" ? parseIsoTime(input.trim()) : Number(input);
  if (Number.isNaN(time))
    throw new Error(`${option} "${input}" is neither an age, such as 5m, nor a time, such as 2026-03-01T10:15:00Z`);
  return time;
}

function parseLiteral(text: string): LogValue {
  const quoted = /^"(.*)"$|^'(.*)'$/s.exec(text);
  if (quoted) return quoted[1] ?? quoted[2] ?? "";
  if (/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  return text === "true" || text === "false" || text === "null" ? JSON.parse(text) : text;
}

/** Negative, zero or positive; NaN, which fails every comparison, for values of different types. */
function compare(value: LogValue, literal: LogValue, spelling: string): number {
  // An integer beyond 2^53 is a bigint in a record and a string of digits in a JSON line.
  const isHuge = typeof literal === "number" && /^-?\d+$/.test(spelling) && !Number.isSafeInteger(literal);
  const isInteger = typeof value === "bigint" || (typeof value === "string" && /^-?\d+$/.test(value));
  if (isHuge && isInteger) return Number(BigInt(value) - BigInt(spelling));
  const left = typeof value === "bigint" ? Number(value) : value;
  if (left === literal) return 0;
  if (typeof left !== typeof literal || (typeof left !== "number" && typeof left !== "string")) return Number.NaN;
  return left < (literal as typeof left) ? -1 : left > (literal as typeof left) ? 1 : Number.NaN;
}

const OPERATORS: Record<string, (order: number) => boolean> = {
  "=": (order) => order === 0,
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
};

function parseComparison(expression: string): { path: string; operator: string; spelling: string } {
  const [, path = "", operator = "", spelling = ""] =
    /^([^=!<>~]+)(==|!=|>=|<=|[=<>~])([^=<>].*)$/s.exec(expression)?.map((part) => part.trim()) ?? [];
  if (!path || !spelling) {
    throw new Error(
      `"${expression}" is not a comparison; write a key, one of = != > >= < <= ~ and a value, such as ms>250`,
    );
  }
  return { path, operator, spelling };
}

/** Texts that each record which matches a query has in some key or value, in some case. */
export function requiredTexts({ text, where = [] }: Query): string[] {
  const inValues = where.map(parseComparison).flatMap(({ operator, spelling }) => {
    const literal = parseLiteral(spelling);
    if (operator === "~") return typeof literal === "string" ? literal : spelling;
    // A number has many spellings, unless it is an integer written in the usual way.
    const isLiteralText = typeof literal === "string" || /^[1-9]\d{0,14}$/.test(spelling);
    if (!operator.startsWith("=")) return [];
    if (isLiteralText) return String(literal);
    // A longer integer also equals a double that is near it, which shares its first digits unless it was rounded up.
    const start = spelling.slice(0, 12);
    return /^[1-9]\d{15,19}$/.test(spelling) && String(literal).startsWith(start) ? start : [];
  });
  return text ? [text, ...inValues] : inValues;
}

function comparison(expression: string): Test {
  const { path, operator, spelling } = parseComparison(expression);
  const literal = parseLiteral(spelling);
  const needle = String(typeof literal === "string" ? literal : spelling).toLowerCase();
  const holds = OPERATORS[operator];
  return ({ attributes }) => {
    const value = valueAt(attributes, path);
    if (value === undefined) return false;
    return holds ? holds(compare(value, literal, spelling)) : valueText(value).toLowerCase().includes(needle);
  };
}

function contains(value: LogValue | undefined, needle: string): boolean {
  if (value === undefined || value instanceof Uint8Array) return false;
  if (typeof value !== "object" || value === null) return String(value).toLowerCase().includes(needle);
  if (Array.isArray(value)) return value.some((item) => contains(item, needle));
  return Object.entries(value).some(([key, item]) => contains(key, needle) || contains(item, needle));
}

/** The test for a query. Throws an error that a user can act on if a criterion is malformed. */
export function compileQuery(query: Query): Test {
  const tests: Test[] = [];
  const { level, logger, since, until } = query;
  if (level) {
    const lowest = parseSeverity(level);
    if (lowest === undefined)
      throw new Error(`level "${level}" is not trace, debug, info, warn, error, fatal or a severity from 1 to 24`);
    tests.push((record) => record.severity >= lowest);
  }
  if (since !== undefined && since !== "") {
    const start = parseMoment("since", since);
    tests.push((record) => record.time >= start);
  }
  if (until !== undefined && until !== "") {
    const end = parseMoment("until", until);
    tests.push((record) => record.time <= end);
  }
  if (query.trace) {
    const prefix = query.trace.trim().toLowerCase();
    if (!/^[\da-f]{1,32}$/.test(prefix))
      throw new Error(`trace "${query.trace}" is not a trace id: up to 32 hex digits`);
    tests.push((record) => record.traceId?.toLowerCase().startsWith(prefix) === true);
  }
  if (logger) tests.push((record) => inSubtree(logger, record.logger));
  for (const tag of query.tag ?? []) tests.push((record) => record.tags?.includes(tag) === true);
  for (const path of query.has ?? []) tests.push((record) => valueAt(record.attributes, path) !== undefined);
  for (const expression of query.where ?? []) tests.push(comparison(expression));
  if (query.text) {
    const needle = query.text.toLowerCase();
    tests.push((record) => contains([record.message, record.logger, record.event ?? "", record.attributes], needle));
  }
  return (record) => tests.every((test) => test(record));
}
