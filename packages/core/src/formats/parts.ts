import { escapeControls, indentLines } from "../base/escape.ts";
import type { LogRecord } from "../record/record.ts";
import { jsonReplacer, valueText } from "../values/json-value.ts";
import type { LogAttributes, LogValue } from "../values/value.ts";

/** Trace flags as two hex digits. */
export const flagsText = (flags: number): string => (flags & 0xff).toString(16).padStart(2, "0");

/** Compact JSON that is safe on a terminal. */
export const safeJson = (value: unknown): string => escapeControls(JSON.stringify(value, jsonReplacer));

export function isMap(value: LogValue | undefined): value is LogAttributes {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);
}

/** The value at a dotted path, whether the dots are nesting, part of a key, or both. */
export function valueAt(root: LogValue | undefined, path: string): LogValue | undefined {
  if (typeof root !== "object" || root === null) return undefined;
  const map = root as LogAttributes;
  if (Object.hasOwn(map, path)) return map[path];
  for (let dot = path.indexOf("."); dot >= 0; dot = path.indexOf(".", dot + 1)) {
    const key = path.slice(0, dot);
    const found = Object.hasOwn(map, key) ? valueAt(map[key], path.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** A value for a `key=value` pair: bare if it is one plain word, otherwise as JSON. */
export function pairText(value: LogValue): string {
  if (typeof value !== "string") return escapeControls(valueText(value));
  return /^[^\s"=\\]+$/.test(value) && escapeControls(value) === value ? value : safeJson(value);
}

/** A record tagged `raw` as its message alone. Several lines are indented, so that none can pass for a record. */
export function rawText({ tags, message }: LogRecord): string | undefined {
  return tags?.includes("raw") ? indentLines(message, message.includes("\n") ? "  " : "") : undefined;
}

/** The main error's stack trace, and the attributes that remain to be shown beside it. */
export function splitStack({ attributes }: LogRecord): { stack: string | undefined; pairs: [string, LogValue][] } {
  const stack = attributes["exception.stacktrace"];
  const pairs = Object.entries(attributes);
  if (typeof stack !== "string") return { stack: undefined, pairs };
  return { stack, pairs: pairs.filter(([key]) => !/^exception\.(type|message|stacktrace)$/.test(key)) };
}
