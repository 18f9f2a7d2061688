// The headers of a message, in whatever form a queue's client gives them.
import { type Context, createTraceState, propagation, type Span, type SpanContext, trace } from "@opentelemetry/api";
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

/** The sender's span, from a valid `traceparent` and the `tracestate` beside it. */
export function senderOf(header: HeaderReader): SpanContext | undefined {
  const ids = parseTraceparent(header("traceparent"));
  const state = ids && header("tracestate");
  // The API's parser bounds the header, and leaves out members that are malformed.
  return state ? { ...ids, traceState: createTraceState(state) } : ids;
}

/** `outer` in the sender's trace, with whatever else the application's propagator reads, such as baggage. */
export function continueFrom(outer: Context, header: HeaderReader): Context {
  const sent = senderOf(header);
  const traced = sent ? withSpan(outer, trace.wrapSpanContext(sent)) : outer;
  const context = propagation.extract(traced, header, { get: (read, name) => read(name), keys: () => [] });
  // An instrumented consumer has continued the trace already.
  return sent && sent.traceId === idsOf(outer)?.traceId ? withSpan(context, spanOf(outer) as Span) : context;
}
