// The context that a log call reads its span and ambient attributes from.
import { type Context, ROOT_CONTEXT } from "@opentelemetry/api";
import { hostProcess } from "../base/host.ts";
import { otelGlobals } from "../base/otel-globals.ts";
import { privateKey, slot } from "../base/registry.ts";
import { type Bindings, bind } from "./bindings.ts";

const ATTRIBUTES_KEY = /* @__PURE__ */ privateKey("attributes");

/** The part of AsyncLocalStorage that carries a context when the application has no context manager. */
interface ContextStorage {
  getStore(): Context | undefined;
  run<T>(context: Context, fn: () => T): T;
}

const fallback = /* @__PURE__ */ slot("context", () => ({ storage: undefined as ContextStorage | undefined }));

/** The active OpenTelemetry context, or the one that spanlog carries where no context manager is registered. */
export function activeContext(): Context {
  const active = otelGlobals()?.context?.active() ?? ROOT_CONTEXT;
  return active === ROOT_CONTEXT ? (fallback.storage?.getStore() ?? active) : active;
}

/** Runs `fn` with `context` active in the application's context manager, if there is one. */
export function withManagedContext<T>(context: Context, fn: () => T): T {
  const manager = otelGlobals()?.context;
  return manager ? manager.with(context, fn) : fn();
}

/**
 * Runs `fn` with `context` active. It registers no context manager, since that would shut out one that the
 * application registers later.
 */
export function runInContext<T>(context: Context, fn: () => T): T {
  return withManagedContext(context, () => {
    if (activeContext() === context) return fn();
    fallback.storage ??= createStorage();
    return fallback.storage.run(context, fn);
  });
}

function createStorage(): ContextStorage {
  const hooks = hostProcess?.getBuiltinModule?.("async_hooks") ?? globalThis;
  const { AsyncLocalStorage } = hooks as { AsyncLocalStorage?: new () => ContextStorage };
  if (AsyncLocalStorage) return new AsyncLocalStorage();
  let current: Context | undefined;
  return {
    getStore: () => current,
    run(context, fn) {
      const previous = current;
      current = context;
      try {
        return fn();
      } finally {
        current = previous;
      }
    },
  };
}

export const ambientOf = (context: Context): Bindings | undefined =>
  context.getValue(ATTRIBUTES_KEY) as Bindings | undefined;

/** A context like `context` in which every record gets `attributes`. */
export function addAttributes(context: Context, attributes: object): Context {
  return context.setValue(ATTRIBUTES_KEY, bind(attributes, ambientOf(context)));
}
