import { type Span, SpanStatusCode, trace } from "@opentelemetry/api";
import { monotonicNow } from "../base/clock.ts";
import { privateKey } from "../base/registry.ts";
import { runInContext } from "../record/context.ts";
import { ERROR } from "../record/levels.ts";
import type { Boundary } from "../record/source.ts";
import { withSpan } from "../record/trace-ids.ts";
import { isError } from "../values/kinds.ts";
import { contextOf, submit, type View } from "./capture.ts";
import { levelOf, logDuration, measure, type TimingOptions, withOptions } from "./timer.ts";

/** For each scope, the errors that scopes inside it have failed with, and the sinks that have their stacks. */
type Failures = WeakMap<object, View["route"]["sinks"]>;

const FAILURES = /* @__PURE__ */ privateKey("failures");

/** Implements `log.scope`. Without a tracing SDK the span is the API's own, which records nothing. */
export function runScope<T>(
  outer: View,
  name: string,
  fn: (span: Span) => T,
  options: TimingOptions | undefined,
  boundary: Boundary,
): T {
  const parent = contextOf(outer);
  const span = trace.getTracer(outer.route.name || "spanlog").startSpan(name, undefined, parent);
  const failures: Failures = new WeakMap();
  const context = withSpan(parent, span).setValue(FAILURES, failures);
  const view: View = { ...withOptions(outer, options), context: () => context };
  const level = levelOf(options);
  if (view.route.mayLog(level.severity)) submit(view, level, `${name} started`, undefined, boundary);
  const startedAt = monotonicNow();

  const succeed = <Result>(result: Result): Result => {
    logDuration(view, level, `${name} finished`, measure(view, name, startedAt), undefined, boundary);
    span.end();
    return result;
  };
  const fail = (error: unknown): never => {
    const sinks = view.route.mayLog(ERROR.severity) ? view.route.sinks : [];
    const written = failures.get(error as object) ?? [];
    const omitsStack = written.length > 0 && sinks.every((sink) => written.includes(sink));
    const accepted = sinks.map((sink) => sink.managed.counters.accepted);
    logDuration({ ...view, omitsStack }, ERROR, `${name} failed`, measure(view, name, startedAt), { error }, boundary);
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
