import { type Span, SpanStatusCode, trace } from "@opentelemetry/api";
import { monotonicNow } from "../base/clock.ts";
import { ERROR } from "../record/levels.ts";
import type { Boundary } from "../record/source.ts";
import { withSpan } from "../record/trace-ids.ts";
import { contextOf, submit, type View } from "./capture.ts";
import { runInContext } from "./context.ts";
import { levelOf, logDuration, measure, type TimingOptions, withOptions } from "./timer.ts";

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
  const context = withSpan(parent, span);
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
    logDuration(view, ERROR, `${name} failed`, measure(view, name, startedAt), { error }, boundary);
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
