import { type AnyObject, isError, isObject, readProperty } from "./kinds.ts";
import { UNREADABLE } from "./value.ts";

/** Properties that have a place of their own in the record, or cannot have one. */
const STANDARD_KEYS = ["name", "message", "stack", "__proto__"];
/** Properties that explain a failure: they are kept even if they are not enumerable, or `toJSON` leaves them out. */
const EXPLAINING_KEYS = ["code", "status", "errors", "issues"];
const ANSWER_KEYS = ["status", "statusCode", "statusText", "headers", "data", "body"];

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

/** What a server answered. The response of axios or got also holds the whole request, without its masks. */
function answerOf(response: unknown): object | undefined {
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
    add(key, readProperty(form, key, UNREADABLE));
  }
  for (const key of EXPLAINING_KEYS) add(key, readProperty(error, key));
  const ownKeys = Object.getOwnPropertyNames(error).slice(0, limit);
  for (const key of ownKeys) {
    const value = STANDARD_KEYS.includes(key) ? undefined : readProperty(error, key);
    // Either part of a SuppressedError may be any value.
    const isPart = (key === "error" || key === "suppressed") && ownKeys.includes("suppressed");
    if (isPart || isError(Array.isArray(value) ? value[0] : value)) add(key, value);
  }
  add("cause", readProperty(error, "cause", UNREADABLE));
  return properties;
}
