import { invalid } from "@spanlog/core/internal";
import type { Exchange } from "./exchange.ts";
import { type NodeRequest, type NodeResponse, track } from "./node.ts";
import { checkSettings, type RequestLogOptions } from "./options.ts";

interface KoaContext {
  readonly req: NodeRequest;
  readonly res: NodeResponse & { removeHeader(name: string): void };
  /** Follows `app.proxy`. */
  readonly ip: string;
  /** The layers of `@koa/router` whose path fits the request, whatever their method. */
  readonly matched?: readonly { readonly path: unknown; readonly methods: readonly string[] }[];
  onerror(error: unknown): void;
}

/** Takes the route as soon as the router sets it, since a request may be aborted before its handler returns. */
function followRoute(context: KoaContext, exchange: Exchange): void {
  let route: unknown;
  Object.defineProperty(context, "_matchedRoute", {
    configurable: true,
    enumerable: true,
    get: () => route,
    set(path) {
      route = path;
      // The router also sets this for its own middleware, which has no methods.
      const isRoute = context.matched?.some((layer) => layer.path === path && layer.methods.length > 0) ?? true;
      if (isRoute && path) exchange.route = String(path);
    },
  });
}

/** Koa's last resort sees every unhandled error, a failed body stream's too, and clears the response's headers. */
function followErrors(context: KoaContext, exchange: Exchange, idHeader: string | undefined): void {
  const { onerror, res: response } = context;
  context.onerror = (error) => {
    if (error === undefined || error === null) return;
    exchange.annotate({ error });
    const { removeHeader } = response;
    response.removeHeader = (name) => {
      if (name !== idHeader) removeHeader.call(response, name);
    };
    exchange.run(() => onerror.call(context, error));
  };
}

/**
 * Koa middleware that logs each request once, with its error and its `@koa/router` route, and puts its id on every
 * record logged after it. Mount it first.
 */
export function logKoa(
  options: RequestLogOptions = {},
): (context: object, next: () => Promise<unknown>) => Promise<unknown> {
  if ("req" in Object(options)) invalid("the middleware", "logKoa", "the result of calling logKoa()");
  const settings = checkSettings("logKoa", options);
  return (given, next) => {
    const context = given as KoaContext;
    const exchange = track(settings, context.req, context.res, context.ip);
    followRoute(context, exchange);
    followErrors(context, exchange, settings.idHeader);
    return exchange.run(next);
  };
}
