import { type Context, type Span, type SpanStatus, SpanStatusCode } from "@opentelemetry/api";
import { monotonicNow } from "../base/clock.ts";
import { privateKey, slot } from "../base/registry.ts";
import type { Bindings } from "./bindings.ts";
import { tracedRequestOf } from "./server-span.ts";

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
  /** One that is added after the end runs when the last open scope closes. */
  readonly onEnd: (() => void)[];
  /** How many scopes that began inside it are running. */
  openScopes: number;
  /** Sees what is given to `annotate`. */
  onAnnotate?: (attributes: object) => void;
  annotations?: Bindings;
  /** True for a request that is traced but not logged. Its span stands in for the closing record. */
  isSpanOnly?: boolean;
  /** For an outermost scope in such a request, that request. */
  partOf?: Unit | undefined;
  hasFailed?: boolean;
  hasEnded?: boolean;
}

const UNIT = /* @__PURE__ */ privateKey("unit");

type Marked = Record<symbol, Unit | undefined>;

/** Where debug tokens look at each new unit, in a program that accepts them. */
export const arrivals = /* @__PURE__ */ slot("arrivals", () => ({
  inspect: undefined as ((unit: Unit, header: HeaderReader | undefined) => void) | undefined,
}));

/** The innermost unit, which may have ended: a timer or a connection can carry a context on. */
export const unitOf = (context: Context): Unit | undefined =>
  (context.getValue(UNIT) as Unit | undefined) ?? (tracedRequestOf(context) as Marked | undefined)?.[UNIT];

/** Begins a unit inside `outer`. Its work runs in the unit's `context`. */
export function beginUnit(
  outer: Context,
  logger: string,
  isWhole: boolean,
  header?: HeaderReader,
  requestId?: string,
): Unit {
  const unit = { context: outer, logger, startedAt: monotonicNow(), isWhole, requestId, onEnd: [], openScopes: 0 };
  unit.context = outer.setValue(UNIT, unit);
  arrivals.inspect?.(unit, header);
  return unit;
}

/** Begins the unit of a traced request, whose work already runs in `context`. Undefined if it is not traced. */
export function beginServerUnit(context: Context, header: HeaderReader): Unit | undefined {
  const request = tracedRequestOf(context);
  if (!request?.span || unitOf(context)) return undefined;
  const unit = beginUnit(context, "http", true, header);
  unit.isSpanOnly = true;
  Reflect.set(request, UNIT, unit);
  return unit;
}

/** Ends a unit, after its closing record. */
export function endUnit(unit: Unit): void {
  unit.hasEnded = true;
  for (const listener of unit.onEnd.splice(0)) listener();
}

const STATUS: unique symbol = /* @__PURE__ */ privateKey("status") as never;

type WithStatus = Span & { status?: SpanStatus; [STATUS]?: SpanStatus };

/** Only a recording span of the SDK shows its status, so this has any other remember it, for `isFailed`. */
export function rememberStatus(span: WithStatus | undefined): void {
  if (!span || span.status || STATUS in span) return;
  const { setStatus } = span;
  const remember = (status: SpanStatus | undefined): boolean =>
    Reflect.defineProperty(span, STATUS, { value: status, configurable: true });
  const value: Span["setStatus"] = (status) => {
    remember(status);
    return setStatus.call(span, status);
  };
  if (remember(undefined)) Reflect.defineProperty(span, "setStatus", { value, configurable: true, writable: true });
}

export const isFailed = (span: WithStatus | undefined): boolean =>
  (span?.status ?? span?.[STATUS])?.code === SpanStatusCode.ERROR;
