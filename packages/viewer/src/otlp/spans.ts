import {
  attributesOf,
  batchesOf,
  child,
  children,
  enumerated,
  id,
  type Message,
  name,
  requiredId,
  text,
  time,
} from "@spanlog/search/internal";
import type { Batch, SpanData } from "../model.ts";

const KINDS = ["unspecified", "internal", "server", "client", "producer", "consumer"] as const;
const STATUSES = ["unset", "ok", "error"] as const;

/** The spans of a traces request. */
export function decodeSpans(request: Message, now: number): Batch<SpanData>[] {
  return batchesOf(request, ["resourceSpans", "scopeSpans", "spans"], (span, scope): SpanData => {
    const status = child(span, "status");
    const kind = KINDS[enumerated(span, "kind", KINDS)];
    const end = time(span, "endTimeUnixNano");
    const start = time(span, "startTimeUnixNano") || end || now;
    return {
      traceId: requiredId(span, "traceId", 16),
      spanId: requiredId(span, "spanId", 8),
      parentSpanId: id(span, "parentSpanId", 8),
      name: name(span, "name"),
      scope,
      kind: kind && kind !== "unspecified" ? kind : "internal",
      start,
      end: Math.max(start, end),
      status: STATUSES[enumerated(status, "code", STATUSES)] ?? "unset",
      statusMessage: text(status, "message") || undefined,
      ...attributesOf(span),
      events: children(span, "events").map((event) => ({
        time: time(event, "timeUnixNano") || start,
        name: text(event, "name"),
        ...attributesOf(event),
      })),
      links: children(span, "links").flatMap((link) => {
        const traceId = id(link, "traceId", 16);
        const spanId = id(link, "spanId", 8);
        return traceId && spanId ? [{ traceId, spanId }] : [];
      }),
    };
  });
}
