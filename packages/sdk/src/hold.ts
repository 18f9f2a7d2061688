import { context, propagation, trace } from "@opentelemetry/api";
import { requireInstalled } from "./load.ts";

/** A part of the OpenTelemetry API, such as `trace`, with its method that registers a global. */
type Part = { disable(): void } & Record<string, unknown>;

/**
 * The API keeps the first of each global and refuses the next, which would shut out an SDK that starts later. So this
 * registers `ours` only until someone calls `setter` on one of `parts`, and tells `onReplaced`. It does nothing where
 * the place is taken. Returns a function that gives the place up.
 */
export function holdPlace<T>(
  parts: readonly object[],
  setter: string,
  registered: () => unknown,
  ours: T,
  onReplaced?: (theirs: T) => void,
): () => void {
  const all = parts as Part[];
  const register = (part: Part, value: T): unknown => (part[setter] as (value: T) => unknown)(value);
  if (!all[0] || registered()) return () => {};
  register(all[0], ours);
  const held = registered();
  const release = (): void => {
    for (const part of all) if (part[setter] === makeWay) Reflect.deleteProperty(part, setter);
    if (held && registered() === held) all[0]?.disable();
  };
  function makeWay(this: Part | undefined, theirs: T): unknown {
    release();
    onReplaced?.(theirs);
    return register(this && all.includes(this) ? this : (all[0] as Part), theirs);
  }
  for (const part of all) part[setter] = makeWay;
  return () => void (all.some((part) => part[setter] === makeWay) && release());
}

/** One part of the API as it is imported and as it is required, which from version 1.10 are two objects. */
export function partsOf(name: "trace" | "context" | "propagation"): object[] {
  const imported = { trace, context, propagation };
  const required = requireInstalled("@opentelemetry/api") as typeof imported | undefined;
  return [...new Set([imported[name], (required ?? imported)[name]])];
}
