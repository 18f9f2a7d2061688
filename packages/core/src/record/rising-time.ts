// Backends order records by time alone, and some take two with one time and message for the same record. The wall clock
// gives whole milliseconds, so the records of one millisecond are spread over its nanoseconds.
import { slot } from "../base/registry.ts";

/** The latest time given out. */
interface Latest {
  time: number;
  nanos: number;
}

const NANOS_A_MILLISECOND = 1_000_000;
/** Up to here records are a microsecond apart, which more backends can tell. The rest is room for 100,000 more. */
const WIDE_STEPS_END = 900_000;

const latest = /* @__PURE__ */ slot("times", () => ({
  logged: { time: -1, nanos: 0 },
  dated: { time: -1, nanos: 0, first: 0 },
}));

function advance(last: Latest, time: number, first: number): number {
  const next = last.nanos + (last.nanos < WIDE_STEPS_END ? 1000 : 1);
  // A clock that stood still for very many records may have left `next` beyond the new time.
  last.nanos = time < last.time ? first : Math.max(first, next - (time - last.time) * NANOS_A_MILLISECOND) | 0;
  last.time = time;
  return last.nanos;
}

/**
 * The nanoseconds to add to `now`, a reading of the wall clock, for a time after that of every earlier record.
 * If the clock has been set back, times go back with it.
 */
export function nanosAfter(now: number): number {
  const { logged } = latest;
  // Other threads and replicas log the same message in the same millisecond, so each starts at a place of its own.
  return advance(logged, now, now === logged.time ? 0 : (Math.random() * 1000) | 0);
}

/**
 * The same for a record that brings its own time, from another logger or a file. Old records get the same nanoseconds
 * on every run, so that a backend can recognise a file that is sent twice.
 */
export function nanosAfterGiven(time: number): number {
  const isCurrent = time === latest.logged.time || time === Date.now();
  if (isCurrent) return nanosAfter(time);
  const { dated } = latest;
  // Where several writers shared a file, a millisecond comes again. Each step back moves on to unused nanoseconds.
  if (time < dated.time) dated.first = (dated.first + 1) % 1000;
  return advance(dated, time, dated.first);
}
