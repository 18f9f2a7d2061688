import { type Context, type Span, SpanStatusCode } from "@opentelemetry/api";
import { monotonicNow } from "../base/clock.ts";
import { privateKey, slot } from "../base/registry.ts";
import type { Bindings } from "./bindings.ts";

/** Reads a header of the request or message that began a unit, by its name in lower case. */
export type HeaderReader = (name: string) => string | undefined;

/** A unit of work: a request, a message, or an outermost scope. It ends with one closing record. */
export interface Unit {
  /** The context that it began in, with its span if it has one. */
  readonly context: Context;
  /** The logger of its closing record. */
  readonly logger: string;
  /** On the monotonic clock. */
  readonly startedAt: number;
  /** False for a scope inside a span of this process, which goes on after it. */
  readonly isWhole: boolean;
  readonly requestId: string | undefined;
  readonly onEnd: (() => void)[];
  /** Sees what is given to `annotate`. */
  onAnnotate?: (attributes: object) => void;
  annotations?: Bindings;
  hasFailed?: boolean;
  hasEnded?: boolean;
}

const UNIT = /* @__PURE__ */ privateKey("unit");

/** Where debug tokens look at each new unit, in a program that accepts them. */
export const arrivals = /* @__PURE__ */ slot("arrivals", () => ({
  inspect: undefined as ((unit: Unit, header: HeaderReader | undefined) => void) | undefined,
}));

/** The innermost unit, which may have ended: a timer or a connection can carry a context on. */
export const unitOf = (context: Context): Unit | undefined => context.getValue(UNIT) as Unit | undefined;

/** Begins a unit inside `outer`. Its work runs in the unit's `context`. */
export function beginUnit(
  outer: Context,
  logger: string,
  isWhole: boolean,
  header?: HeaderReader,
  requestId?: string,
): Unit {
  const unit = { context: outer, logger, startedAt: monotonicNow(), isWhole, requestId, onEnd: [] };
  unit.context = outer.setValue(UNIT, unit);
  arrivals.inspect?.(unit, header);
  return unit;
}

/** Ends a unit, after its closing record. */
export function endUnit(unit: Unit): void {
  unit.hasEnded = true;
  for (const listener of unit.onEnd.splice(0)) listener();
}

/** Only a recording span of the SDK shows its status. */
export const isFailed = (span: Span | undefined): boolean =>
  (span as { status?: { code: SpanStatusCode } } | undefined)?.status?.code === SpanStatusCode.ERROR;
