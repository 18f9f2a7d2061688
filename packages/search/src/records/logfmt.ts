import type { LogValue } from "@spanlog/core";
import { Fields } from "./fields.ts";
import { endOfString, parseJson } from "./json.ts";

export const LOGFMT_START = /^[\w.@-]+=/;
const KEY = /([^ ="]*)=/y;
const ESCAPE = /\\(?:x([\da-f]{2})|u([\da-f]{4})|U(000[\da-f]{5}|0010[\da-f]{4})|(.))/gs;
const SHORT_ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
/** The first value of each is text, whatever it looks like. */
const TEXT_KEYS = ["logger", "msg", "message", "event", "tags", "trace_id", "span_id", "trace_flags"];

/** Text that reads exactly as a number, a boolean or null is taken for one. */
export function typed(text: string): LogValue {
  if (text === "true" || text === "false" || text === "null") return JSON.parse(text);
  const number = Number(text);
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
}

/** JSON's escapes and Go's. */
function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte, unit, point, other) =>
    other ? (SHORT_ESCAPES[other] ?? other) : String.fromCodePoint(Number.parseInt(byte ?? unit ?? point, 16)),
  );
}

/** `logfmtFormat` writes an array or an empty map as compact JSON. */
function structured(text: string): LogValue | undefined {
  const json = text === "{}" || (text.startsWith("[") && text.endsWith("]")) ? parseJson(text) : undefined;
  return json && !json.isTooDeep && JSON.stringify(json.value) === text ? json.value : undefined;
}

/** The fields of a line that is nothing but `key=value` pairs; otherwise undefined. */
export function logfmtFields(line: string): Fields | undefined {
  const fields = new Fields([], []);
  const textKeys = new Set(TEXT_KEYS);
  for (let at = 0; at < line.length; ) {
    KEY.lastIndex = at;
    const key = KEY.exec(line)?.[1];
    if (key === undefined) return undefined;
    const start = KEY.lastIndex;
    const isQuoted = line[start] === '"';
    at = isQuoted ? endOfString(line, start) : line.indexOf(" ", start);
    if (at < 0) at = line.length;
    if (isQuoted && (line[at - 1] !== '"' || at === start + 1 || (line[at] ?? " ") !== " ")) return undefined;
    const text = isQuoted ? unescaped(line.slice(start + 1, at - 1)) : line.slice(start, at);
    fields.add(key, textKeys.delete(key) ? text : (structured(text) ?? (isQuoted ? text : typed(text))));
    while (line[at] === " ") at++;
  }
  return fields;
}
