import { ROOT_CONTEXT } from "@opentelemetry/api";
import { withManagedContext } from "../record/context.ts";

// `createContextKey` is `Symbol.for`. Instrumentations make no span in a context where this key is true.
const SUPPRESS_TRACING = Symbol.for("OpenTelemetry SDK Context Key SUPPRESS_TRACING");

/** True in the context of a sink's own work, whose printing a console bridge must not take for a new record. */
export const IN_SINK = Symbol.for("spanlog.in-sink.v1");

/** Runs `send` outside the caller's trace, so that exporting logs makes no spans. */
export function untraced<T>(send: () => T): T {
  return withManagedContext(ROOT_CONTEXT.setValue(SUPPRESS_TRACING, true).setValue(IN_SINK, true), send);
}
