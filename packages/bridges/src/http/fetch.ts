import { flush } from "@spanlog/core";
import { checkType } from "@spanlog/core/internal";
import { followBody, isStreamed } from "./body.ts";
import { Exchange } from "./exchange.ts";
import { checkHandler, checkSettings, type RequestLogOptions } from "./options.ts";

// `new URL` would throw on what a server may make of a missing or wrong Host header.
const URL_PARTS = /^(?:(\w+):\/\/([^/?#]*))?([^#]*)/;

function withHeader(response: Response, name: string, value: string): Response {
  try {
    response.headers.set(name, value);
    return response;
  } catch {
    // A redirect, or what `fetch` returned, has immutable headers. An upgrade or a used body cannot be copied.
    if (response.status < 200 || response.bodyUsed || response.body?.locked) return response;
    const copy = new Response(response.body, response);
    copy.headers.set(name, value);
    return copy;
  }
}

/** The options of `logFetch`. */
export interface FetchLogOptions extends RequestLogOptions {
  /** False logs a request when its handler returns, and never touches the body of its response. Default true. */
  waitForBody?: boolean;
}

/** workerd's context, or a service worker's event. */
type Waiter = { waitUntil?(work: Promise<unknown>): void } | undefined;

/**
 * Wraps a handler that takes a `Request` and gives a `Response`. Each request is logged once, when the handler
 * throws, its answer is complete or the client leaves, and every record logged while handling it has its id.
 */
export function logFetch<Values extends [request: Request, ...rest: unknown[]], Result extends Response | undefined>(
  handler: (...values: Values) => Result | Promise<Result>,
  options: FetchLogOptions = {},
): (...values: Values) => Promise<Result> {
  checkHandler(handler);
  const settings = checkSettings("logFetch", options, ["waitForBody"]);
  const waitsForBody = checkType("waitForBody", options.waitForBody, "boolean") ?? true;
  async function logged(this: unknown, ...values: Values): Promise<Result> {
    const { method, url, headers, signal } = values[0];
    const [, scheme = "http", host, target = ""] = URL_PARTS.exec(url) ?? [];
    const exchange = new Exchange(settings, {
      method,
      target,
      scheme,
      host,
      header: (name) => headers.get(name) ?? undefined,
    });
    let status: number | undefined;
    const abort = (): void => exchange.end("aborted", status);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort);
    exchange.onEnd(() => signal.removeEventListener("abort", abort));
    try {
      let response: Response | undefined = await exchange.run(() => handler.apply(this, values));
      status = response?.status;
      if (response && waitsForBody && method !== "HEAD" && (await isStreamed(response, exchange))) {
        response = followBody(response, exchange);
        // The caller's own flush comes before the end of the body, and so before this record.
        const waiter = (values as Waiter[]).find((value) => typeof value?.waitUntil === "function");
        waiter?.waitUntil?.(new Promise<void>((resolve) => exchange.onEnd(resolve)).then(() => flush()));
      } else exchange.end("completed", status);
      const { idHeader } = settings;
      return (idHeader && response?.headers ? withHeader(response, idHeader, exchange.id) : response) as Result;
    } catch (error) {
      exchange.end("failed", undefined, error);
      throw error;
    }
  }
  // Deno passes only as many arguments as a handler declares.
  return Object.defineProperty(logged, "length", { value: Math.max(handler.length, 1) });
}
