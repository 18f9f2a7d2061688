import { type Context, trace } from "@opentelemetry/api";
import { idsOf, validIds, withSpan } from "@spanlog/core/internal";

/** `context` with a span of these ids, unless it has a span already or the ids are not valid. */
function withRemoteSpan(context: Context, traceId: string, spanId: string, hexFlags: string): Context {
  if (idsOf(context)) return context;
  const ids = validIds({ traceId, spanId, traceFlags: Number.parseInt(hexFlags, 16) & 0xff, isRemote: true });
  return ids ? withSpan(context, trace.wrapSpanContext(ids)) : context;
}

/** Moves the ids that another logger's instrumentation wrote from `fields` to the context. */
export function adoptIds(context: Context, fields: Record<string, unknown>): Context {
  const { trace_id: traceId, span_id: spanId, trace_flags: flags } = fields;
  if (typeof traceId !== "string" || typeof spanId !== "string") return context;
  const traced = withRemoteSpan(context, traceId, spanId, typeof flags === "string" ? flags : "00");
  if (idsOf(traced)?.traceId === traceId) for (const key of ["trace_id", "span_id", "trace_flags"]) delete fields[key];
  return traced;
}
