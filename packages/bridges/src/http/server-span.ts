// OpenTelemetry's instrumentation of `node:http` leaves the request's own span in the context, for frameworks to use.
import type { Context, Span } from "@opentelemetry/api";
import { withSpan } from "@spanlog/core/internal";

const RPC_METADATA = Symbol.for("OpenTelemetry SDK Context Key RPC_METADATA");

const metadataOf = (context: Context) => context.getValue(RPC_METADATA) as { span?: Span; route?: string } | undefined;

/** `context` with the server span active, in place of a middleware's span that ends long before the request does. */
export function inServerSpan(context: Context): Context {
  const span = metadataOf(context)?.span;
  return span ? withSpan(context, span) : context;
}

/** Has the server span named after the route, unless a framework's instrumentation has done that. */
export function nameServerSpan(context: Context, route: string | undefined): void {
  const metadata = metadataOf(context);
  if (metadata && route) metadata.route ??= route;
}
