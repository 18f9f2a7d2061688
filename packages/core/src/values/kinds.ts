// Objects are told apart by tag and by shape, not by class: they may come from another realm or another runtime.
import { UNREADABLE } from "./value.ts";

export type AnyObject = Record<string, unknown>;

export const isObject = (value: unknown): value is AnyObject => typeof value === "object" && value !== null;

/** The built-in kind of an object: `Date`, `Map`, `Headers`, `Object` and so on. */
export const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

export function isError(value: unknown): value is Error {
  try {
    return value instanceof Error || (typeof value === "object" && value !== null && tagOf(value) === "Error");
  } catch {
    return false;
  }
}

/** One property, or `fallback` if reading it throws. */
export function readProperty(source: object, key: string | number, fallback?: unknown): unknown {
  try {
    return (source as AnyObject)[key];
  } catch {
    return fallback;
  }
}

/** As `readProperty`, apart from it so that the engine sees only arrays here. */
export function readItem(source: object, index: number): unknown {
  try {
    return (source as unknown[])[index];
  } catch {
    return UNREADABLE;
  }
}

/** The values for an object's `keys` in one step, which is far cheaper than one by one. Undefined if a getter interferes. */
export function readValues(source: object, keys: readonly string[]): unknown[] | undefined {
  try {
    const values = Object.values(source);
    return values.length === keys.length ? values : undefined;
  } catch {
    return undefined;
  }
}

const OPAQUE_TAG =
  /^(Promise|Weak(Map|Set|Ref)|(Readable|Writable|Transform)Stream|WebSocket|Blob|File|(Async)?Generator)$/;

const isStream = (value: unknown): boolean => {
  const stream = value as AnyObject | undefined;
  return typeof stream?.pipe === "function" && typeof stream.on === "function";
};

/** One line for a request, response, socket, stream or other object whose insides must stay out of a log. */
export function summarise(object: AnyObject, tag: string): string | undefined {
  if (OPAQUE_TAG.test(tag)) return `[${tag}]`;
  // Fastify and Hono wrap the runtime's own request and response.
  const inner = (readProperty(object, "raw") ?? object) as AnyObject;
  const isHttp = (candidate: AnyObject): boolean => isStream(candidate) || /^Re(quest|sponse)$/.test(tagOf(candidate));
  const subject = isHttp(object) ? object : typeof inner === "object" && isHttp(inner) ? inner : undefined;
  if (!subject) return undefined;
  const peer = subject.remoteAddress && `${subject.remoteAddress}:${subject.remotePort}`;
  const url = subject.method && (subject.originalUrl ?? subject.url ?? subject.path);
  const target = typeof url === "string" && url.replace(/[?#].*/s, "");
  const status = subject.statusCode ?? subject.status;
  const facts = [object.constructor?.name, subject.method, target, status, peer];
  return `[${facts.filter((fact) => fact && (typeof fact === "string" || typeof fact === "number")).join(" ")}]`;
}

/** The class of a client, pool or agent that an error refers to. By its fields: `toJSON` may have made it plain. */
export const summariseEmitter = (object: AnyObject): string | undefined =>
  "_eventsCount" in object ? `[${object.constructor?.name ?? "Object"}]` : undefined;
