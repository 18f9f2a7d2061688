// Makes each request that a tracer traces a unit of work, so that a service needs no request logging for that.
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import {
  activeContext,
  beginServerUnit,
  type Cancel,
  endUnit,
  nameServerSpan,
  otelGlobals,
  readProperty,
} from "@spanlog/core/internal";

const CHANNEL = "http.server.request.start";

function begin({ headers }: IncomingMessage, response: ServerResponse): void {
  const unit = beginServerUnit(activeContext(), (name) => headers[name]?.toString());
  if (!unit) return;
  unit.onAnnotate = (attributes) => {
    const route = readProperty(attributes, "http.route");
    if (typeof route === "string") nameServerSpan(unit.context, route);
  };
  // Before the instrumentation's listener, which ends the span and may replace its status.
  response.prependListener("close", () => {
    if (response.statusCode >= 500) unit.hasFailed = true;
    endUnit(unit);
  });
}

/** Returns the function that stops it. */
export function followTracedRequests(): Cancel {
  // The channel speaks before the request has a span. The server's listeners run inside it.
  const onRequest = (message: unknown): void => {
    const { server } = message as { server: Server };
    if (otelGlobals()?.context && server.listenerCount("request", begin) === 0) {
      server.prependOnceListener("request", begin);
    }
  };
  subscribe(CHANNEL, onRequest);
  return () => void unsubscribe(CHANNEL, onRequest);
}
