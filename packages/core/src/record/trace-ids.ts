import type { Context, Span, SpanContext } from "@opentelemetry/api";

// `createContextKey` is `Symbol.for`, and the span's key is the same in every version of the API.
const SPAN_KEY = Symbol.for("OpenTelemetry Context Key SPAN");
const TRACE_ID = /^(?!0{32})[\da-f]{32}$/i;
const SPAN_ID = /^(?!0{16})[\da-f]{16}$/i;

export const spanOf = (context: Context): Span | undefined => context.getValue(SPAN_KEY) as Span | undefined;

export const withSpan = (context: Context, span: Pick<Span, "spanContext">): Context =>
  context.setValue(SPAN_KEY, span);

let lastValidIds: SpanContext | undefined;

/** `ids` if they are valid, which encoders rely on. */
export function validIds(ids: SpanContext | undefined): SpanContext | undefined {
  if (ids === lastValidIds || !ids) return ids;
  if (!TRACE_ID.test(ids.traceId) || !SPAN_ID.test(ids.spanId)) return undefined;
  lastValidIds = ids;
  return ids;
}

export const idsOf = (context: Context): SpanContext | undefined => validIds(spanOf(context)?.spanContext());

const TRACEPARENT = /^(?!ff)([\da-f]{2})-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-.*)?$/;

/** The ids in a W3C `traceparent` header, if it is valid. */
export function parseTraceparent(header: string | undefined): SpanContext | undefined {
  const [, version, traceId = "", spanId = "", flags, extension] = TRACEPARENT.exec(header ?? "") ?? [];
  // Only a later version may add fields.
  if (version === "00" && extension) return undefined;
  return validIds({ traceId, spanId, traceFlags: Number(`0x${flags}`), isRemote: true });
}
