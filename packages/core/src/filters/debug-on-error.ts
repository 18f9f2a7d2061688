import { after, type Cancel } from "../base/clock.ts";
import { checkKeys, checkPositive } from "../base/options.ts";
import { type Detached, detach } from "../record/detach.ts";
import type { Entry } from "../record/entry.ts";
import { requireThreshold, type Threshold } from "../record/levels.ts";
import { idsOf } from "../record/trace-ids.ts";
import { report } from "../report.ts";
import { ownCopy } from "../values/text.ts";
import { withCount } from "./annotate.ts";
import { defineFilter, type Filter, type Next } from "./stage.ts";

/** The options of `debugOnError`. */
export interface DebugOnErrorOptions {
  /** The lowest level to hold. Default `debug`. */
  level?: Threshold;
  /** The lowest level that releases a trace's records. Default `error`. */
  trigger?: Threshold;
  /** Held for one trace; beyond it the oldest goes. Default 200. */
  maxRecordsPerTrace?: number;
  /** Held for all traces; beyond it the trace that has been quiet longest goes. Default 16 MiB. */
  maxBytes?: number;
  /** How long a record is held. Default 60,000. */
  maxAgeMs?: number;
}

interface HeldTrace {
  readonly held: (Detached & { readonly next: Next })[];
  /** How many records the bounds pushed out. */
  discarded: number;
  hasFailed: boolean;
  lastTime: number;
}

/** Roughly what a trace takes with nothing held. */
const TRACE_OVERHEAD = 256;

/** The held records of all traces, within their bounds. */
class Hold {
  /** The trace that has been quiet longest comes first. */
  private readonly traces = new Map<string, HeldTrace>();
  private readonly maxRecords: number;
  private readonly maxBytes: number;
  private readonly maxAgeMs: number;
  private bytes = 0;
  private cancelSweep: Cancel | undefined;

  constructor(options: DebugOnErrorOptions) {
    this.maxRecords = checkPositive("maxRecordsPerTrace", options.maxRecordsPerTrace) ?? 200;
    this.maxBytes = checkPositive("maxBytes", options.maxBytes) ?? 16 * 1024 * 1024;
    this.maxAgeMs = checkPositive("maxAgeMs", options.maxAgeMs) ?? 60_000;
  }

  add(traceId: string, entry: Entry, next: Next): void {
    const trace = this.touch(traceId, entry.time);
    if (trace.hasFailed) {
      next({ ...entry, status: "released" });
      return;
    }
    const detached = detach({ ...entry, status: "released" });
    trace.held.push({ ...detached, next });
    this.bytes += detached.bytes;
    if (trace.held.length > this.maxRecords) this.discardOldest(trace);
    this.makeRoom(trace);
  }

  release(traceId: string, time: number): void {
    const trace = this.touch(traceId, time);
    trace.hasFailed = true;
    while (trace.held[0] && time - trace.held[0].entry.time > this.maxAgeMs) this.discardOldest(trace);
    for (const { entry, bytes, next } of trace.held.splice(0)) {
      this.bytes -= bytes;
      next(trace.discarded > 0 ? withCount(entry, "spanlog.discarded_before", trace.discarded) : entry);
      trace.discarded = 0;
    }
    this.makeRoom(trace);
  }

  private touch(traceId: string, time: number): HeldTrace {
    const trace = this.traces.get(traceId) ?? { held: [], discarded: 0, hasFailed: false, lastTime: time };
    if (!this.traces.delete(traceId)) this.bytes += TRACE_OVERHEAD;
    this.traces.set(ownCopy(traceId), trace);
    trace.lastTime = time;
    this.cancelSweep ??= after(this.maxAgeMs, () => this.sweep());
    return trace;
  }

  private discardOldest(trace: HeldTrace): void {
    const oldest = trace.held.shift();
    if (oldest) this.bytes -= oldest.bytes;
    trace.discarded++;
  }

  private forget(traceId: string, trace: HeldTrace): void {
    while (trace.held.length > 0) this.discardOldest(trace);
    this.traces.delete(traceId);
    this.bytes -= TRACE_OVERHEAD;
  }

  private makeRoom(current: HeldTrace): void {
    if (this.bytes <= this.maxBytes) return;
    // Freeing a tenth at once spares the next calls a walk over the map's deleted slots.
    for (const [traceId, trace] of this.traces) {
      if (this.bytes <= this.maxBytes * 0.9 || trace === current) break;
      if (current.lastTime - trace.lastTime < 1000 && trace.held.length > 0) {
        report(
          "debugOnError",
          "debugOnError is discarding records of traces that may still be running; raise maxBytes",
        );
      }
      this.forget(traceId, trace);
    }
    while (this.bytes > this.maxBytes && current.held.length > 0) this.discardOldest(current);
  }

  private sweep(): void {
    const now = Date.now();
    for (const [traceId, trace] of this.traces) if (now - trace.lastTime >= this.maxAgeMs) this.forget(traceId, trace);
    this.cancelSweep = this.traces.size > 0 ? after(this.maxAgeMs, () => this.sweep()) : undefined;
  }
}

/**
 * Holds the records of each trace that are below their logger's level. If the trace logs an error in this process,
 * they are released before it, in order and with their own times, and its later ones pass at once. Otherwise they
 * are discarded. It goes in the filters of `configure` or of a logger, not of a sink.
 */
export function debugOnError(options: DebugOnErrorOptions = {}): Filter {
  checkKeys("the options of debugOnError", options, ["level", "trigger", "maxRecordsPerTrace", "maxBytes", "maxAgeMs"]);
  const severity = requireThreshold("level", options.level ?? "debug");
  const trigger = requireThreshold("trigger", options.trigger ?? "error");
  const hold = new Hold(options);
  return defineFilter({
    reach: { severity, wants: (context) => idsOf(context) !== undefined },
    run(entry, next) {
      const { ids, level, status } = entry;
      if (ids && level.severity >= trigger) hold.release(ids.traceId, entry.time);
      if (ids && status === "below-level" && level.severity >= severity) hold.add(ids.traceId, entry, next);
      else next(entry);
    },
  });
}
