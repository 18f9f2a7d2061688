import { type Span, SpanStatusCode, trace } from "@opentelemetry/api";
import { monotonicNow } from "../base/clock.ts";
import { otelGlobals } from "../base/otel-globals.ts";
import { privateKey } from "../base/registry.ts";
import { currentPolicy } from "../current-policy.ts";
import { continueFrom, readerOf } from "../record/carrier.ts";
import { runInContext } from "../record/context.ts";
import { ERROR, type Level } from "../record/levels.ts";
import type { Boundary } from "../record/source.ts";
import { idsOf, withSpan } from "../record/trace-ids.ts";
import { beginUnit, endUnit, isFailed, type Unit, unitOf } from "../record/unit.ts";
import { isError } from "../values/kinds.ts";
import { contextOf, submit, type View } from "./capture.ts";
import { levelOf, logDuration, measure, type TimingOptions, withOptions } from "./timer.ts";

/** Options of `log.scope`. */
export interface ScopeOptions extends TimingOptions {
  /**
   * The headers of a message, as a map, a `Map` or `Headers`. Naming it, even as undefined, begins a new unit of work,
   * in the trace of its `traceparent`.
   */
  carrier?: object | null | undefined;
  /** True waits for delivery after the closing record, as a serverless handler must. */
  flush?: boolean;
  /** False writes only the closing record. Default true. */
  logStart?: boolean;
}

/** For each scope, the errors that scopes inside it have failed with, and the sinks that have their stacks. */
type Failures = WeakMap<object, View["route"]["sinks"]>;

const FAILURES = /* @__PURE__ */ privateKey("failures");

/** The view for a unit's closing record. */
export function withAnnotations(view: View, { annotations }: Unit): View {
  const added = annotations?.current(currentPolicy());
  return added ? { ...view, bindings: view.bindings?.current(currentPolicy()).under(added) ?? added } : view;
}

/** Implements `log.scope`. Without a tracing SDK the span is the API's own, which records nothing. */
export function runScope<T>(
  outer: View,
  name: string,
  fn: (span: Span) => T,
  options: ScopeOptions | undefined,
  boundary: Boundary,
): T {
  const header = "carrier" in Object(options) ? readerOf(options?.carrier) : undefined;
  const parent = header ? continueFrom(contextOf(outer), header) : contextOf(outer);
  const span = (otelGlobals()?.trace ?? trace)
    .getTracer(outer.route.name || "spanlog")
    .startSpan(name, undefined, parent);
  const failures: Failures = new WeakMap();
  const traced = withSpan(parent, span).setValue(FAILURES, failures);
  const around = header ? undefined : unitOf(parent);
  const isOutermost = !around || around.hasEnded || around.isSpanOnly;
  const parentIds = idsOf(parent);
  const isWhole = !!(header || around?.hasEnded || !parentIds || parentIds.isRemote);
  const unit = isOutermost ? beginUnit(traced, outer.route.name, isWhole, header) : around;
  if (isOutermost && !around?.hasEnded) unit.partOf = around;
  const host = unit.partOf ?? (isOutermost ? undefined : unit);
  if (host) host.openScopes++;
  const context = isOutermost ? unit.context : traced;
  const view: View = { ...withOptions(outer, options), context: () => context };
  const level = levelOf(options);
  if (options?.logStart !== false && view.route.mayLog(level.severity)) {
    submit(view, level, `${name} started`, undefined, boundary);
  }
  const startedAt = monotonicNow();

  const close = (closing: View, at: Level, outcome: string, extra?: object): void => {
    if (extra || isFailed(span)) unit.hasFailed = true;
    const annotated = isOutermost ? withAnnotations(closing, unit) : closing;
    logDuration(annotated, at, `${name} ${outcome}`, measure(view, name, startedAt), extra, boundary);
    if (isOutermost) endUnit(unit);
    if (host && --host.openScopes === 0 && host.hasEnded) endUnit(host);
  };
  const succeed = <Result>(result: Result): Result => {
    close(view, level, "finished");
    span.end();
    return result;
  };
  const fail = (error: unknown): never => {
    const sinks = view.route.mayLog(ERROR.severity) ? view.route.sinks : [];
    const written = failures.get(error as object) ?? [];
    const omitsStack = written.length > 0 && sinks.every((sink) => written.includes(sink));
    const accepted = sinks.map((sink) => sink.managed.counters.accepted);
    close({ ...view, omitsStack }, ERROR, "failed", { error });
    // A level or a filter may have kept the record from a sink, which an outer scope must then give the stack.
    const reached = sinks.filter((sink, index) => sink.managed.counters.accepted !== accepted[index]);
    if (isError(error)) (parent.getValue(FAILURES) as Failures | undefined)?.set(error, [...written, ...reached]);
    // No message: the span's status is not redacted, and the record has the error.
    span.setStatus({ code: SpanStatusCode.ERROR });
    span.end();
    throw error;
  };

  let result: T;
  try {
    result = runInContext(context, () => fn(span));
  } catch (error) {
    return fail(error);
  }
  const pending = result as PromiseLike<unknown> | undefined;
  // A lazy thenable, such as a query builder, starts its work in `then`.
  return typeof pending?.then === "function"
    ? (runInContext(context, () => pending.then(succeed, fail)) as T)
    : succeed(result);
}
