import { once } from "node:events";
import http from "node:http";
import { context, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { configure, memorySink, shutdown } from "@spanlog/core";
import { onTestFinished, vi } from "vitest";
import { reporting } from "../../core/src/report.ts";

export const TRACE_ID = "4bf92f3577b34da6a3ce929d0e0e4736";
export const SPAN_ID = "00f067aa0ba902b7";
export const TRACEPARENT = `00-${TRACE_ID}-${SPAN_ID}-01`;

/** Configures a memory sink for one test. `troubles` holds what spanlog reported about itself. */
export function collect({ sinks = [], ...options } = {}) {
  const memory = memorySink();
  const troubles = [];
  reporting.reportedAt.clear();
  configure({ level: "all", sinks: [memory, ...sinks], onError: (error) => troubles.push(error.message), ...options });
  onTestFinished(() => shutdown());
  const { records } = memory;
  const requests = () => records.filter((record) => record.logger === "http");
  const request = (index = 0) => vi.waitUntil(() => requests()[index], { timeout: 20_000, interval: 5 });
  return { records, troubles, requests, request, messages: () => records.map((record) => record.message) };
}

/** Registers OpenTelemetry's context manager for one test, and returns a way to run inside a span. */
export function tracing() {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onTestFinished(() => context.disable());
  return (fn, traceId = TRACE_ID) =>
    context.with(trace.setSpanContext(context.active(), { traceId, spanId: SPAN_ID, traceFlags: 1 }), fn);
}

/** Serves on a loopback port until the test ends, and returns the address. */
export async function serve(listener, createServer = http.createServer) {
  const server = createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return `http://127.0.0.1:${server.address().port}`;
}
