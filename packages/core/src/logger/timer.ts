import { monotonicNow } from "../base/clock.ts";
import { meters } from "../delivery/meters.ts";
import { bind } from "../record/bindings.ts";
import { INFO, type Level, type LevelInput, parseLevel } from "../record/levels.ts";
import type { Boundary } from "../record/source.ts";
import { reasonOf } from "../report.ts";
import { cleanName } from "../values/text.ts";
import type { AttributeMap } from "./attribute-types.ts";
import { submit, type View } from "./capture.ts";

/** Options of `log.timer` and `log.scope`. */
export interface TimingOptions {
  /** Default `info`. A scope's failure is always an error. */
  level?: LevelInput;
  /** Added to each of its records. */
  attributes?: AttributeMap;
}

/** The standard type of this name, which a user's `lib` may lack. */
type Disposable = SymbolConstructor extends { readonly dispose: infer Key extends symbol }
  ? Record<Key, () => void>
  : object;

/** A running measurement. With `using`, it ends with its block. */
export interface Timer extends Disposable {
  /** Starts a timer inside this one, named `outer.inner`. It ends with this one at the latest. */
  timer(name: string): Timer;
  /** Logs the duration as `duration_ms` and returns it. Later calls only return it. */
  end(attributes?: AttributeMap): number;
}

/** Bounds what a long-lived timer keeps of inner timers that are never ended. */
const MAX_RUNNING_INNER = 1000;

export const levelOf = (options: TimingOptions | undefined): Level => parseLevel(options?.level) ?? INFO;

export function withOptions(view: View, options: TimingOptions | undefined): View {
  return options?.attributes ? { ...view, bindings: bind(options.attributes, view.bindings) } : view;
}

/** Milliseconds since `startedAt`, which are also reported to the meters. */
export function measure(view: View, name: string, startedAt: number): number {
  const elapsedMs = monotonicNow() - startedAt;
  for (const meter of meters) meter.timerEnded(name, view.route.name, elapsedMs / 1000);
  return Math.round(elapsedMs * 1000) / 1000;
}

/** Logs the end of something timed. */
export function logDuration(
  view: View,
  level: Level,
  message: string,
  ms: number,
  extra: unknown,
  boundary: Boundary,
): void {
  if (!view.route.mayLog(level.severity)) return;
  submit({ ...view, bindings: bind({ duration_ms: Object(ms) }, view.bindings) }, level, message, extra, boundary);
}

export function startTimer(outer: View, name: string, options?: TimingOptions, siblings?: Set<Timer>): Timer {
  const view = withOptions(outer, options);
  const running = new Set<Timer>();
  const startedAt = monotonicNow();
  let durationMs: number | undefined;

  function end(attributes?: object): number {
    if (durationMs !== undefined) return durationMs;
    for (const inner of running) inner.end();
    siblings?.delete(timer);
    durationMs = measure(view, name, startedAt);
    logDuration(view, levelOf(options), `${name} finished`, durationMs, attributes, end);
    return durationMs;
  }

  const timer = {
    timer: (inner: string) =>
      startTimer(
        view,
        cleanName(`${name}.${typeof inner === "string" ? inner : reasonOf(inner)}`),
        { level: options?.level },
        running,
      ),
    end,
    [Symbol.dispose ?? Symbol.for("Symbol.dispose")]: end,
  } as unknown as Timer;
  if (siblings && siblings.size < MAX_RUNNING_INNER) siblings.add(timer);
  return timer;
}
