// pino writes an object's own keys. spanlog also looks inside a Map and asks for `toLogValue`, so pino's serializers
// and redaction must reach there too.
import { type AnyObject, summarise, tagOf } from "@spanlog/core/internal";
import { isObject } from "../arguments.ts";

const HAS_ENTRIES = /^(Map|Headers|URLSearchParams|FormData)$/;

/** The name of the method by which an object chooses what is logged of it. */
export const chooserOf = (value: AnyObject): "toLogValue" | "toJSON" | undefined =>
  typeof value.toLogValue === "function" ? "toLogValue" : typeof value.toJSON === "function" ? "toJSON" : undefined;

/** What spanlog writes for an object: the object itself, if that is its own keys. */
export function contentsOf(value: AnyObject): unknown {
  const tag = tagOf(value);
  if (HAS_ENTRIES.test(tag)) return Object.fromEntries(value as never);
  if (tag === "Set") return Array.from(value as never);
  const chooser = ArrayBuffer.isView(value) ? undefined : chooserOf(value);
  return chooser ? (value[chooser] as () => unknown)() : value;
}

/** The first argument of a call as an object whose own keys are the fields. One without fields goes under `value`. */
export function asFields(given: AnyObject): AnyObject {
  if (given.constructor === Object && !chooserOf(given)) return given;
  const contents = contentsOf(given);
  const hasFields = isObject(contents) && !ArrayBuffer.isView(contents) && !summarise(contents, tagOf(contents));
  return hasFields && tagOf(contents) !== "RegExp" ? contents : { value: given };
}

/** pino takes a request or response of `node:http` as its first argument, and logs these parts of it. */
export function fromHttp(given: AnyObject): AnyObject {
  const withRaw = (fields: AnyObject, raw: unknown): AnyObject => Object.defineProperty(fields, "raw", { value: raw });
  if (given.method && given.headers && given.socket) {
    const { id, method, originalUrl, path, url, query, params, headers, raw } = given;
    const { remoteAddress, remotePort } = given.socket as AnyObject;
    const target = originalUrl || (typeof path === "string" ? path : url);
    const fields = { id, method, url: target, query, params, headers, remoteAddress, remotePort };
    return { req: withRaw(fields, raw ?? given) };
  }
  if (typeof given.setHeader !== "function") return given;
  const headers = (given as { getHeaders?(): unknown }).getHeaders?.();
  return { res: withRaw({ statusCode: given.headersSent ? given.statusCode : null, headers }, given) };
}
