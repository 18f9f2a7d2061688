import {
  type AnyObject,
  AttributeSnapshot,
  currentPolicy,
  isError,
  readProperty,
  UNREADABLE,
} from "@spanlog/core/internal";
import type { Call } from "./relay.ts";

export const isObject = (value: unknown): value is AnyObject => typeof value === "object" && value !== null;

export function isPlain(value: unknown): value is AnyObject {
  const prototype = isObject(value) ? Object.getPrototypeOf(value) : undefined;
  // Either no prototype, or `Object.prototype` of any realm.
  return prototype === null || (prototype !== undefined && Object.getPrototypeOf(prototype) === null);
}

/** A shallow copy in which a getter that throws costs only its own value. */
export const copyOf = (source: object): AnyObject =>
  Object.fromEntries(Object.keys(source).map((key) => [key, readProperty(source, key, UNREADABLE)]));

/** Other loggers copy an error's text into the message, which then needs the wider search that errors get. */
export const maskLikeError = (text: string): string => currentPolicy().mask(text, true);

/** Any value as part of a message. Objects are redacted and bounded, which as text they could no longer be. */
export function show(value: unknown): string {
  if (typeof value === "string") return value;
  return isError(value) ? maskLikeError(String(value)) : new AttributeSnapshot(currentPolicy()).show(value);
}

function fill(directive: string, value: unknown): string {
  if (directive === "%c") return "";
  if (!/[dif]/.test(directive) || typeof value === "bigint" || typeof value === "symbol") return show(value);
  return String(directive === "%i" ? Math.trunc(Number(value)) : Number(value));
}

/** Fills `%s`, `%d` and the like, taking the values that it uses out of `values`. */
export function interpolate(template: string, values: unknown[]): string {
  if (values.length === 0) return template;
  return template.replace(/%[sdifjoOc%]/g, (directive) => {
    if (directive === "%%") return "%";
    return values.length > 0 ? fill(directive, values.shift()) : directive;
  });
}

/**
 * Reads a list of any values, as `console.log` takes. Plain objects become attributes and the first error the main
 * one. The rest, and an object that would overwrite an attribute, are joined into the message.
 */
export function readLoosely(values: readonly unknown[]): Call {
  if (values.length === 1 && typeof values[0] !== "function") return [values[0]];
  const words: string[] = [];
  let attributes: AnyObject = {};
  for (const value of values) {
    const fields = isError(value) ? { error: value } : isPlain(value) ? copyOf(value) : undefined;
    const fits = fields && !("toLogValue" in fields || "toJSON" in fields);
    if (fits && !Object.keys(fields).some((key) => Object.hasOwn(attributes, key))) {
      attributes = { ...attributes, ...fields };
    } else {
      words.push(show(value));
    }
  }
  return [words.length === 0 && isError(attributes.error) ? show(attributes.error) : words.join(" "), attributes];
}

/** Like `readLoosely`, after filling the directives of a leading string. */
export function readLikeConsole(values: readonly unknown[]): Call {
  const [first, ...rest] = values;
  if (typeof first !== "string") return readLoosely(values);
  const message = interpolate(first, rest);
  return readLoosely([message, ...rest]);
}
