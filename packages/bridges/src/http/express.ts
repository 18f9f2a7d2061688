import { invalid } from "@spanlog/core/internal";
import type { Exchange } from "./exchange.ts";
import { type NodeRequest, type NodeResponse, track } from "./node.ts";
import { checkSettings, type RequestLogOptions } from "./options.ts";

interface Routing {
  baseUrl?: string;
  params?: Record<string, unknown>;
  route?: { path?: unknown };
}

function watch<Key extends keyof Routing>(routing: Routing, key: Key, onSet: (before: Routing[Key]) => void): void {
  let value = routing[key];
  Object.defineProperty(routing, key, {
    configurable: true,
    enumerable: true,
    get: () => value,
    set(next) {
      const before = value;
      value = next;
      onSet(before);
    },
  });
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** The part of a path that a mount matched, with the names of its parameters in place of their values. */
function generalise(matched: string, params: Routing["params"]): string {
  const segments = matched.split("/");
  for (const [name, value] of Object.entries(params ?? {}).reverse()) {
    const at = segments.findLastIndex((segment) => decode(segment) === value);
    if (at >= 0) segments[at] = `:${name}`;
  }
  return segments.join("/");
}

/** Express keeps no pattern of a mount, and forgets even its text when an error leaves the router. */
function followRoute(routing: Routing, exchange: Exchange): void {
  const patterns = new Map<string, string>();
  const patternOf = (base = ""): string => patterns.get(base) ?? base;
  watch(routing, "baseUrl", (before = "") => {
    const { baseUrl = "", params } = routing;
    if (baseUrl.length <= before.length) return;
    patterns.set(baseUrl, patternOf(before) + generalise(baseUrl.slice(before.length), params));
  });
  watch(routing, "route", () => {
    const mount = patternOf(routing.baseUrl);
    const path = String(routing.route?.path ?? "");
    exchange.route = (mount && path === "/" ? mount : mount + path) || undefined;
  });
}

/** Express middleware that logs each request once, and puts its id on every record logged after it. Mount it first. */
export function logExpress(
  options: RequestLogOptions = {},
): (request: NodeRequest, response: NodeResponse, next: () => void) => void {
  if ("httpVersion" in Object(options)) invalid("the middleware", "logExpress", "the result of calling logExpress()");
  const settings = checkSettings("logExpress", options);
  return (request, response, next) => {
    const exchange = track(settings, request, response);
    followRoute(request as Routing, exchange);
    exchange.run(next);
  };
}
