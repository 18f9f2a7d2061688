// The delivery at exit. There is no event loop then, so the sinks take turns at steps that do not wait.

import { monotonicNow } from "../base/clock.ts";
import { hostProcess } from "../base/host.ts";
import { slot } from "../base/registry.ts";
import { announce, reasonOf, report } from "../report.ts";
import type { Loss, SinkCounters } from "./counters.ts";
import type { SinkWriter } from "./writer.ts";

/** What the exit needs of a sink. */
export interface Drainable {
  readonly counters: SinkCounters;
  readonly writer: SinkWriter;
}

/** The share that the first delivery may use when later `exit` listeners may still log. */
const SHARE_BEFORE_LISTENERS = 0.9;
const SAME_ENDING_MS = 100;
/** An `exit` listener that logs in a loop must not print a new total for each record. */
const MAX_LATE_TOTALS = 10;

export const exiting = /* @__PURE__ */ slot("exit", () => ({
  timeoutMs: 5000,
  /** When the last delivery must end, on the monotonic clock; undefined until the process is exiting. */
  deadline: undefined as number | undefined,
  listener: undefined as (() => void) | undefined,
  /** The open sinks that hold records. */
  sinks: new Set<Drainable>(),
  /** Those that could not deliver everything, and are not waited for again. */
  failed: new WeakSet<Drainable>(),
  lateTotals: 0,
  /** The sinks are at their last delivery, so only they can be logging. */
  isDraining: false,
  /** Passes each sink to `finish` once it is through. `turns.ts` replaces it when a sink has steps to take. */
  takeTurns: finishAtOnce,
  /** Passes on what waits outside the sinks, and gives the sinks that are configured. */
  prepare: (_isCutOff: boolean): Drainable[] => [],
  /** Flushes the sinks that need an event loop, when it has run dry. */
  onIdle: (): void => {},
  idleListener: (): void => exiting.onIdle(),
  idleWatchers: new Set<object>(),
  /** The last such flush. If the process then ends, its deadline counts from there. */
  idleFlush: { began: 0, ended: -Infinity },
}));

/** The longest that the last delivery may hold up the process. */
export const exitTimeoutMs = (): number => exiting.timeoutMs;

export function setExitTimeout(timeoutMs: number): void {
  exiting.timeoutMs = timeoutMs;
}

/** Has the sink drained when the process exits. An `exit` listener changes nothing about how it exits. */
export function drainAtExit(sink: Drainable): void {
  exiting.sinks.add(sink);
  if (!sink.writer.drain) watchForIdle(sink, true);
  if (exiting.listener) return;
  exiting.listener = onExit;
  hostProcess?.on?.("exit", onExit);
}

/** Has `exiting.onIdle` run whenever the event loop runs dry, for as long as anyone wants that. */
export function watchForIdle(owner: object, isWanted: boolean): void {
  const { idleWatchers, idleListener } = exiting;
  if (isWanted && idleWatchers.size === 0) hostProcess?.on?.("beforeExit", idleListener);
  idleWatchers[isWanted ? "add" : "delete"](owner);
  if (idleWatchers.size === 0) hostProcess?.off?.("beforeExit", idleListener);
}

/** Runs a step of a sink's last delivery, and reports it if it throws. */
export function attempt<T>({ counters }: Drainable, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    report("drain", `sink "${counters.name}" failed in its last delivery: ${reasonOf(error)}`, error);
    return undefined;
  }
}

function finishAtOnce(sinks: readonly Drainable[], _deadline: number, finish: (sink: Drainable) => void): void {
  for (const { counters } of sinks) counters.isEnding = true;
  for (const sink of sinks) {
    attempt(sink, () => finish(sink));
    sink.counters.isEnding = false;
  }
}

/** The last delivery, and one more for what was logged to a sink after its own, as by another's `sendSync`. */
function drain(sinks: readonly Drainable[], deadline: number, finish: (sink: Drainable) => void): void {
  const { isDraining } = exiting;
  const accepted = new Map<Drainable, number>();
  exiting.isDraining = true;
  try {
    exiting.takeTurns(sinks, deadline, (sink) => {
      accepted.set(sink, sink.counters.accepted);
      finish(sink);
    });
    const hasNews = (sink: Drainable): boolean => sink.counters.accepted !== accepted.get(sink);
    exiting.takeTurns(sinks.filter(hasNews), deadline, finish);
  } finally {
    exiting.isDraining = isDraining;
  }
}

/** Counts all that a sink still holds, and cannot leave to a later run, as dropped. */
export function giveUp({ counters, writer }: Drainable, reason: string): void {
  const loss = writer.strand?.();
  writer.discard?.();
  if (loss) counters.drop(reason, loss.count, loss.explanation);
}

function endForGood(sink: Drainable): void {
  if (sink.writer.queued?.()) exiting.failed.add(sink);
  giveUp(sink, "exit");
}

const allSinks = (isCutOff: boolean): Drainable[] => [...new Set([...exiting.prepare(isCutOff), ...exiting.sinks])];

function onExit(code?: unknown): void {
  const sinks = allSinks(Number(code ?? 0) !== 0);
  const now = monotonicNow();
  const began = now - exiting.idleFlush.ended < SAME_ENDING_MS ? exiting.idleFlush.began : now;
  const share = hostProcess?.listeners?.("exit").at(-1) === onExit ? 1 : SHARE_BEFORE_LISTENERS;
  drain(sinks, began + share * exiting.timeoutMs, endForGood);
  exiting.deadline = began + exiting.timeoutMs;
  for (const { counters } of sinks) counters.summarise();
}

/** Delivers a record that an `exit` listener has logged after the last delivery, in what is left of the time. */
export function drainLate(sink: Drainable): void {
  if (sink.counters.isEnding || !sink.writer.queued?.()) return;
  drain([sink], exiting.failed.has(sink) ? 0 : (exiting.deadline ?? 0), endForGood);
  if (sink.counters.hasNewLosses && exiting.lateTotals++ < MAX_LATE_TOTALS) sink.counters.summarise();
}

/**
 * Delivers until `deadline`, says what is lost, and calls `end`, which should end the process. Nothing is discarded:
 * if `end` returns, the sinks go on with their queues.
 */
export function drainAndEnd(deadline: number, end: () => void): void {
  const sinks = allSinks(true);
  const doomed = new Map<Drainable, Loss | undefined>();
  drain(sinks, deadline, (sink) => doomed.set(sink, sink.writer.strand?.()));
  for (const [{ counters }, loss] of doomed) counters.summarise(loss);
  try {
    end();
  } finally {
    for (const sink of sinks) attempt(sink, () => sink.writer.resume?.());
    for (const [{ counters }, loss] of doomed) {
      if (loss?.count)
        announce(`sink "${counters.name}" keeps those records after all, for as long as the process lives`);
    }
  }
}
