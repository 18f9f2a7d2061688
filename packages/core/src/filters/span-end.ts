import type { HrTime, Span, SpanContext } from "@opentelemetry/api";
import { monotonicNow } from "../base/clock.ts";

/** What the SDK's spans show of themselves. Another tracer's may show neither. */
interface SdkSpan {
  readonly startTime?: HrTime;
  readonly parentSpanContext?: SpanContext;
}

/**
 * Calls `onEnd` just before a span ends, saying whether it is known to be its trace's first in this process. The API has
 * no event for that, so this wraps `end` on the one span. Returns when the span began, on the monotonic clock, or
 * undefined if it cannot be wrapped.
 */
export function watchSpan(span: Span, onEnd: (isRoot: boolean) => void): number | undefined {
  const { end } = span;
  const { startTime, parentSpanContext: parent } = span as SdkSpan;
  let isOpen = true;
  const value: Span["end"] = (...values) => {
    const wasOpen = isOpen;
    isOpen = false;
    try {
      if (wasOpen) onEnd(parent ? parent.isRemote === true : "parentSpanContext" in span);
    } finally {
      end.apply(span, values);
    }
  };
  if (!Reflect.defineProperty(span, "end", { value, configurable: true, writable: true })) return undefined;
  return monotonicNow() - (Array.isArray(startTime) ? Date.now() - startTime[0] * 1000 - startTime[1] / 1e6 : 0);
}
