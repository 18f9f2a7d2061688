import type { Context, Span, SpanContext } from "@opentelemetry/api";
import { codeAt, lengthOf } from "../base/characters.ts";

// `createContextKey` is `Symbol.for`, and the span's key is the same in every version of the API.
const SPAN_KEY = Symbol.for("OpenTelemetry Context Key SPAN");

export const spanOf = (context: Context): Span | undefined => context.getValue(SPAN_KEY) as Span | undefined;

export const withSpan = (context: Context, span: Pick<Span, "spanContext">): Context =>
  context.setValue(SPAN_KEY, span);

/** Whether `id` is so many hex digits, not all zero. Ids are random, so a test that branches on each digit is slow. */
function isId(id: unknown, length: number): boolean {
  if (typeof id !== "string" || lengthOf(id) !== length) return false;
  let faults = 0;
  let nonZero = 0;
  for (let index = 0; index < length; index++) {
    const code = codeAt(id, index);
    const digit = code - 0x30;
    const letter = (code | 0x20) - 0x61;
    // Each half is negative outside its range.
    faults |= (digit | (9 - digit)) & (letter | (5 - letter));
    nonZero |= digit;
  }
  return faults >= 0 && nonZero !== 0;
}

let lastValidIds: SpanContext | undefined;

/** `ids` if they are valid, which encoders rely on. */
export function validIds(ids: SpanContext | undefined): SpanContext | undefined {
  if (ids === lastValidIds || !ids) return ids;
  if (!isId(ids.traceId, 32) || !isId(ids.spanId, 16)) return undefined;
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
