import { type AnyObject, isError, isObject, readProperty } from "./kinds.ts";
import { UNREADABLE } from "./value.ts";

/** Properties that have a place of their own in the record, or cannot have one. */
const STANDARD_KEYS = ["name", "message", "stack", "__proto__"];
/** Properties that explain a failure: they are kept even if they are not enumerable, or `toJSON` leaves them out. */
const EXPLAINING_KEYS = ["code", "status", "errors", "issues"];
const ANSWER_KEYS = ["status", "statusCode", "statusText", "headers", "data", "body"];
const MAX_COMPARED = 1000;

/** VError has methods named `cause` and `errors`. */
export const isData = (value: unknown): boolean => value !== undefined && typeof value !== "function";

/** The error's name, or its class where the name was left at `Error`. */
export function errorType(error: Error): string {
  const name = readProperty(error, "name");
  if (typeof name === "string" && name !== "" && name !== "Error") return name;
  const className = readProperty(readProperty(error, "constructor") ?? {}, "name");
  return typeof className === "string" && className !== "" ? className : "Error";
}

export function errorMessage(error: Error, show: (value: unknown) => string): string {
  const message = readProperty(error, "message", UNREADABLE) ?? "";
  return typeof message === "string" ? message : show(message);
}

/** What the error's `toJSON` shows of it, or the error itself if it has none. */
export function publicFormOf(error: Error): object {
  try {
    const toJSON = readProperty(error, "toJSON");
    const json: unknown = typeof toJSON === "function" ? toJSON.call(error) : error;
    return isObject(json) && !Array.isArray(json) ? json : { json };
  } catch {
    // There is no telling what it would have masked.
    return { json: UNREADABLE };
  }
}

export const isMask = (value: unknown): value is string => typeof value === "string" && /\*{3}|redacted/i.test(value);

/** The values in `own` for which `shown`, its public form, has a mask. */
export function maskedValues(shown: unknown, own: unknown): unknown[] {
  const pairs = [[shown, own]];
  const values: unknown[] = [];
  for (const [form, value] of pairs) {
    if (form === value) continue;
    if (isMask(form)) values.push(value);
    if (!isObject(form) || !isObject(value) || ArrayBuffer.isView(form)) continue;
    try {
      const keys = Object.keys(Array.isArray(form) ? form.slice(0, MAX_COMPARED) : form);
      for (const key of keys.slice(0, MAX_COMPARED - pairs.length)) {
        pairs.push([readProperty(form, key), readProperty(value, key)]);
      }
    } catch {
      // What cannot be read is not written either.
    }
  }
  return values;
}

const holdsError = (value: unknown): boolean => isObject(value) && (isError(value) || isError(readProperty(value, 0)));

/** What a server answered. The response of axios or got also holds the whole request, without its masks. */
export function answerOf(response: unknown): object | undefined {
  if (!isObject(response) || !(readProperty(response, "config") || readProperty(response, "requestUrl")))
    return undefined;
  return Object.fromEntries(ANSWER_KEYS.map((key) => [key, readProperty(response, key)]));
}

/**
 * All that an error carries besides its name, message and stack: the properties of its public form, those that
 * explain it, and every inner error. Little more than `limit` of them are read.
 */
export function propertiesOf(error: Error, form: object, limit: number): AnyObject {
  const properties: AnyObject = {};
  const add = (key: string, value: unknown): void => {
    if (isData(value) && !Object.hasOwn(properties, key) && !STANDARD_KEYS.includes(key)) properties[key] = value;
  };
  add("response", answerOf(readProperty(error, "response")));
  for (const key of Object.keys(form).slice(0, limit + STANDARD_KEYS.length + 1)) {
    const shown = readProperty(form, key, UNREADABLE);
    const own = form === error ? undefined : readProperty(error, key);
    // `toJSON` often abridges an inner error to its message.
    add(key, holdsError(own) && maskedValues(shown, own).length === 0 ? own : shown);
  }
  for (const key of EXPLAINING_KEYS) add(key, readProperty(error, key));
  const ownKeys = Object.getOwnPropertyNames(error).slice(0, limit);
  for (const key of ownKeys) {
    const value = STANDARD_KEYS.includes(key) ? undefined : readProperty(error, key);
    // Either part of a SuppressedError may be any value.
    const isPart = (key === "error" || key === "suppressed") && ownKeys.includes("suppressed");
    if (isPart || holdsError(value)) add(key, value);
  }
  add("cause", readProperty(error, "cause", UNREADABLE));
  return properties;
}
