// What the configuration adds to the delivery at exit, while there is still an event loop.

import { monotonicNow, within } from "../base/clock.ts";
import { exiting, exitTimeoutMs } from "../delivery/exit.ts";
import type { RoutedSink } from "../delivery/routed-sink.ts";
import { flushStages, openSinks, routing } from "./routing.ts";

/** The share of the exit deadline for it. The rest is for the synchronous delivery. */
const ASYNCHRONOUS_SHARE = 0.8;

/** A sink with no later chance keeps trying for the whole time. The others stop when nothing is listening. */
async function flushForExit(sinks: readonly RoutedSink[]): Promise<void> {
  const timeoutMs = ASYNCHRONOUS_SHARE * exitTimeoutMs();
  const flushing = sinks.map((routed) => {
    const { drain, countsVolume } = routed.managed.writer;
    return routed.flush(drain || countsVolume ? {} : { timeoutMs });
  });
  await within(timeoutMs, Promise.all([...flushing, ...routing.closing]));
}

/** Flushes every sink, because a signal is about to end the process. */
export function flushBeforeSignal(): Promise<void> {
  flushStages(true);
  return flushForExit(openSinks());
}

const acceptedAtLastFlush = /* @__PURE__ */ new WeakMap<RoutedSink, number>();

function flushWhenIdle(): void {
  flushStages();
  const hasNews = (routed: RoutedSink): boolean =>
    routed.managed.counters.accepted !== (acceptedAtLastFlush.get(routed) ?? 0);
  const needsLoop = ({ sink, isAdapted, managed: { writer } }: RoutedSink): boolean =>
    isAdapted ? sink.flush !== undefined || writer.queued?.() !== 0 : !writer.drain && writer.flush !== undefined;
  const sinks = openSinks().filter((routed) => needsLoop(routed) && hasNews(routed));
  if (sinks.length === 0) return;
  // Counted afterwards too, or a sink that logs as it flushes would keep the process alive for ever.
  const count = (): void =>
    sinks.forEach((routed) => void acceptedAtLastFlush.set(routed, routed.managed.counters.accepted));
  const began = monotonicNow();
  count();
  void flushForExit(sinks).then(() => {
    count();
    exiting.idleFlush = { began, ended: monotonicNow() };
  });
}

/** Tells the exit, which lies below the configuration, how to reach it. */
export function connectExit(): void {
  exiting.onIdle = flushWhenIdle;
  exiting.prepare = (isCutOff) => {
    flushStages(isCutOff);
    return openSinks().map((routed) => routed.managed);
  };
}
