import { type Context, type ContextManager, trace } from "@opentelemetry/api";
import type * as AsyncHooks from "@opentelemetry/context-async-hooks";
import { noteFailedSpan } from "@spanlog/core/internal";
import { OWN_PROVIDER } from "./forwarding-provider.ts";

function noteThrow(context: Context): void {
  const span = trace.getSpan(context);
  if (span && !span.spanContext().isRemote) noteFailedSpan(span);
}

/** The official context manager, which also notes the span that a throw leaves, for the record of a crash. */
export function contextManagerOf({ AsyncLocalStorageContextManager }: typeof AsyncHooks): ContextManager {
  class Manager extends AsyncLocalStorageContextManager {
    readonly [OWN_PROVIDER] = true;

    override with<A extends unknown[], F extends (...args: A) => ReturnType<F>>(
      context: Context,
      fn: F,
      thisArg?: ThisParameterType<F>,
      ...args: A
    ): ReturnType<F> {
      // With a `catch`, Node would show this line as the place of the crash.
      let hasReturned = false;
      try {
        const result = super.with(context, fn, thisArg, ...args);
        hasReturned = true;
        return result;
      } finally {
        if (!hasReturned) noteThrow(context);
      }
    }
  }
  return new Manager();
}
