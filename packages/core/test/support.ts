import { context, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { TracerProvider } from "@opentelemetry/sdk-trace";
import { onTestFinished } from "vitest";
import { configure, getLogger, memorySink, shutdown } from "../src/index.ts";
import { reporting } from "../src/report.ts";

/** Configures a memory sink, after any in `options.sinks`, until the test ends. */
export function setUp({ sinks = [], ...options } = {}) {
  const memory = memorySink();
  const warnings = [];
  reporting.reportedAt.clear();
  configure({ sinks: [...sinks, memory], onError: (error) => warnings.push(error.message), ...options });
  onTestFinished(() => shutdown({ timeoutMs: 10 }));
  const log = getLogger("test");
  return {
    log,
    warnings,
    records: memory.records,
    messages: () => memory.records.map((record) => record.message),
    /** Logs the attributes, and returns them as a sink sees them. */
    logged(attributes) {
      log.info("message", attributes);
      return memory.records.at(-1).attributes;
    },
  };
}

/** Registers the real SDK's tracer until the test ends. */
export function withTracer() {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager());
  trace.setGlobalTracerProvider(new TracerProvider());
  onTestFinished(() => {
    context.disable();
    trace.disable();
  });
  return trace.getTracer("test");
}

/** A span that is no more than its ids. */
export const spanIn = (trace_, traceFlags = 1) =>
  trace.wrapSpanContext({ traceId: String(trace_).padStart(32, "0"), spanId: "00f067aa0ba902b7", traceFlags });
