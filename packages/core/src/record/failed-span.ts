// A throw leaves its context before Node reports the crash, so the span that it came from is remembered here.
import type { Span } from "@opentelemetry/api";
import { slot } from "../base/registry.ts";
import { activeContext } from "./context.ts";
import { idsOf } from "./trace-ids.ts";

const failed = /* @__PURE__ */ slot("failed span", () => ({ span: undefined as Span | undefined }));

function forget(): void {
  failed.span = undefined;
}

/** Remembers a span that has just failed, or been left by a throw, until the code that is running has returned. */
export function noteFailedSpan(span: Span): void {
  if (!failed.span) queueMicrotask(forget);
  failed.span = span;
}

/** The span that an uncaught exception came from, unless the active context is still in its trace. */
export function spanOfCrash(): Span | undefined {
  const { span } = failed;
  return span?.spanContext().traceId === idsOf(activeContext())?.traceId ? undefined : span;
}
