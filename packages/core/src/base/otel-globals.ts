// Where every copy of `@opentelemetry/api` keeps what is registered. A copy refuses to read what an older one has put
// there, and npm gives spanlog a newer copy beside dd-trace or Sentry, so spanlog reads it directly.
import type { ContextManager, TracerProvider } from "@opentelemetry/api";

const API = Symbol.for("opentelemetry.js.api.1");

interface Registered {
  readonly context?: ContextManager;
  readonly trace?: TracerProvider & { getDelegate?(): object };
  readonly propagation?: object;
  readonly logs?: object;
}

/** What the application has registered with any copy of the API. */
export const otelGlobals = (): Registered | undefined => (globalThis as Record<symbol, Registered | undefined>)[API];

/** The logger provider registered through `@opentelemetry/api-logs`, which has a global of its own. */
export const apiLogsProvider = (): object | undefined =>
  (globalThis as Record<symbol, ((version: number) => object) | undefined>)[
    Symbol.for("io.opentelemetry.js.api.logs")
  ]?.(1);
