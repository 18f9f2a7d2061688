// OpenTelemetry's instrumentation of `node:http` leaves the request's own span in the context, for frameworks to use.
import type { Context, Span } from "@opentelemetry/api";
import { withSpan } from "./trace-ids.ts";

const RPC_METADATA = Symbol.for("OpenTelemetry SDK Context Key RPC_METADATA");

/** One object for each request that the instrumentation traces, whether it is sampled or not. */
export const tracedRequestOf = (context: Context): { span?: Span; route?: string } | undefined =>
  context.getValue(RPC_METADATA) as object | undefined;

/** `context` with the server span active, in place of a middleware's span that ends long before the request does. */
export function inServerSpan(context: Context): Context {
  const span = tracedRequestOf(context)?.span;
  return span ? withSpan(context, span) : context;
}

/** Has the server span named after the route, unless a framework's instrumentation has done that. */
export function nameServerSpan(context: Context, route: string | undefined): void {
  const request = tracedRequestOf(context);
  if (request && route) request.route ??= route;
}
