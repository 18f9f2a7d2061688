import type { HrTime, SpanContext } from "@opentelemetry/api";
import type { Entry, Fields } from "@spanlog/core/internal";

interface Attributed {
  readonly fields: Fields;
  readonly droppedAttributes: number;
}

export interface SpanLink extends Attributed {
  readonly ids: SpanContext;
}

/**
 * A span as the engine takes it: a record whose message is the span's name, and whose level is `error` if the span
 * failed, which gives it the room that a full queue keeps for errors. Its logger is the scope, as `name\0version`.
 */
export interface SpanEntry extends Entry {
  readonly ids: SpanContext;
  readonly parent: SpanContext | undefined;
  /** As OTLP numbers it, which is one more than the API does. */
  readonly kind: number;
  readonly start: HrTime;
  readonly end: HrTime;
  readonly outcome: { readonly code: number; readonly message: string };
  readonly events: readonly (Attributed & { readonly name: string; readonly time: HrTime })[];
  readonly links: readonly SpanLink[];
  readonly droppedEvents: number;
  readonly droppedLinks: number;
}

const KNOWS_IF_REMOTE = 0x100;
const IS_REMOTE = 0x200;

/** The W3C flags of a span or link, with whether its parent, or the linked span, is in another process. */
export const flagsOf = ({ traceFlags }: SpanContext, isRemote: boolean | undefined): number =>
  (traceFlags & 0xff) | KNOWS_IF_REMOTE | (isRemote ? IS_REMOTE : 0);

export const nanosecondsOf = ([seconds, nanos]: HrTime): bigint =>
  BigInt(Math.trunc(seconds)) * 1_000_000_000n + BigInt(Math.trunc(nanos));
