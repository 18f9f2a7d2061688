// Sinks that can deliver without an event loop share the time at exit. A program with no such sink is bundled without this.

import { monotonicNow, sleepSync } from "../base/clock.ts";
import type { SinkCounters } from "./counters.ts";
import { attempt, type Drainable, exiting } from "./exit.ts";
import { defineSink } from "./managed-sink.ts";
import type { Sink, SinkOptions } from "./sink.ts";
import type { SinkWriter } from "./writer.ts";

/** The share of the time by which a sink starts, if others are still at work. */
const LATEST_START = { blocks: 0.1, last: 0.75 };
const LONGEST_SLEEP_MS = 5;

/** Steps all the sinks in turn until the deadline, and passes each to `finish` as soon as it is through. */
function takeTurns(sinks: readonly Drainable[], deadline: number, finish: (sink: Drainable) => void): void {
  const began = monotonicNow();
  const startOf = ({ writer: { exitTurn } }: Drainable): number =>
    began + (exitTurn ? LATEST_START[exitTurn] * Math.max(0, deadline - began) : 0);
  const readyAt = new Map(sinks.toSorted((a, b) => startOf(a) - startOf(b)).map((sink) => [sink, startOf(sink)]));
  for (const { counters } of sinks) counters.isEnding = true;
  for (let sleepMs = 0; readyAt.size > 0; sleepMs = Math.min(2 * sleepMs + 0.1, LONGEST_SLEEP_MS)) {
    if (sleepMs > 0) sleepSync(sleepMs);
    for (const [sink, time] of readyAt) {
      const now = monotonicNow();
      const isOver = now >= deadline;
      if (!isOver && time > Math.max(now, Math.min(...readyAt.values()))) continue;
      const { delivered } = sink.counters;
      const window = { deadline, shareMs: (deadline - now) / readyAt.size, isOver };
      if (attempt(sink, () => sink.writer.drain?.(window)) !== false || isOver) {
        readyAt.delete(sink);
        attempt(sink, () => finish(sink));
        sink.counters.isEnding = false;
      } else if (sink.writer.exitTurn === "blocks") {
        // It sits out for as long as it has just held up the others.
        readyAt.set(sink, 2 * monotonicNow() - now);
      }
      if (sink.counters.delivered > delivered) sleepMs = 0;
    }
  }
}

/** Like `defineSink`, for a writer that may have `drain`. */
export function drainingSink(name: string, options: SinkOptions, create: (counters: SinkCounters) => SinkWriter): Sink {
  exiting.takeTurns = takeTurns;
  return defineSink(name, options, create);
}
