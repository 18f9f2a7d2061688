import { monotonicNow } from "../base/clock.ts";
import { hostProcess } from "../base/host.ts";
import { slot } from "../base/registry.ts";
import { isDue, reasonOf, report } from "../report.ts";
import type { SinkCounters } from "./counters.ts";

interface Drainable {
  readonly counters: SinkCounters;
  readonly writer: { drain?(timeoutMs: number): void; readonly isRemote?: boolean };
}

/** Every sink gets this long, even if one before it used up the deadline. */
const GRACE_MS = 500;

export const exiting = /* @__PURE__ */ slot("exit", () => ({
  drainable: new Set<Drainable>(),
  exitTimeoutMs: 5000,
  exitDeadline: undefined as number | undefined,
  exitListener: undefined as (() => void) | undefined,
  beforeDrain: (): Drainable[] => [],
}));

/** Has the destination drained when the process exits. An `exit` listener changes nothing about how it exits. */
export function drainAtExit(managed: Drainable): void {
  exiting.drainable.add(managed);
  if (exiting.exitListener) return;
  exiting.exitListener = () => drainAll();
  hostProcess?.on?.("exit", exiting.exitListener);
}

/** Delivers what one destination holds, blocking until the exit deadline at most. */
export function drainNow({ counters, writer }: Drainable): void {
  const remainingMs = (exiting.exitDeadline ?? 0) - monotonicNow();
  counters.isEnding = true;
  try {
    // The grace periods are bounded too, or an exit handler that logs in a loop would add one a record.
    writer.drain?.(remainingMs > -4 * GRACE_MS ? Math.max(remainingMs, GRACE_MS) : 0);
  } catch (error) {
    report("drain", `sink "${counters.name}" failed in its last delivery: ${reasonOf(error)}`, error);
  }
  counters.isEnding = false;
  if (counters.hasNewLosses && isDue(`exit ${counters.name}`, 1000)) counters.summarise();
}

/** The last delivery, for a process that is about to end. Records logged after it are delivered one by one. */
export function drainAll(timeoutMs: number = exiting.exitTimeoutMs): void {
  const configured = exiting.beforeDrain();
  const isFirst = exiting.exitDeadline === undefined;
  exiting.exitDeadline ??= monotonicNow() + timeoutMs;
  const all = [...new Set([...exiting.drainable, ...configured])];
  for (const managed of all) if (!managed.writer.isRemote) drainNow(managed);
  // A slow reader of standard output must not use up the collector's time.
  if (isFirst) exiting.exitDeadline = monotonicNow() + timeoutMs;
  for (const managed of all) if (managed.writer.isRemote) drainNow(managed);
}
