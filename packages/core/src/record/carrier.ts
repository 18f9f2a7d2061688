// The headers of a message, in whatever form a queue's client gives them.
import { type Context, createTraceState, propagation, type Span, trace } from "@opentelemetry/api";
import { idsOf, parseTraceparent, spanOf, withSpan } from "./trace-ids.ts";
import type { HeaderReader } from "./unit.ts";

/** Reads a map, a `Map` or `Headers`. A value is text, a Buffer, or an array of either. Never throws. */
export function readerOf(carrier: object | null | undefined): HeaderReader {
  return (name) => {
    try {
      const pairs = (carrier as Map<string, unknown>).get
        ? (carrier as Map<string, unknown>)
        : Object.entries(carrier as object);
      for (const [key, value] of pairs) if (key.toLowerCase() === name) return value?.toString();
    } catch {
      // No headers, or none that can be read.
    }
    return undefined;
  };
}

/** `outer` in the sender's trace, with whatever else the application's propagator reads, such as baggage. */
export function continueFrom(outer: Context, header: HeaderReader): Context {
  const sent = parseTraceparent(header("traceparent"));
  const state = sent && header("tracestate");
  const ids = state ? { ...sent, traceState: createTraceState(state) } : sent;
  const traced = ids ? withSpan(outer, trace.wrapSpanContext(ids)) : outer;
  const context = propagation.extract(traced, header, { get: (read, name) => read(name), keys: () => [] });
  // An instrumented consumer has continued the trace already.
  return sent && sent.traceId === idsOf(outer)?.traceId ? withSpan(context, spanOf(outer) as Span) : context;
}
