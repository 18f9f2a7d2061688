import { checkKeys, checkPositive } from "../base/options.ts";
import { defineSink } from "../delivery/managed-sink.ts";
import { SINK_OPTIONS, type Sink, type SinkOptions } from "../delivery/sink.ts";
import { detach } from "../record/detach.ts";
import { recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";

/** The options of `memorySink`. */
export interface MemorySinkOptions extends SinkOptions {
  /** Default 100,000. Beyond it the oldest tenth makes room, and is counted as dropped. */
  maxRecords?: number;
}

/** A sink that keeps its records. */
export interface MemorySink extends Sink {
  /** Oldest first. It is always the same array. */
  readonly records: readonly LogRecord[];
  clear(): void;
}

/** Keeps records in memory, for tests and for showing recent ones. */
export function memorySink(options: MemorySinkOptions = {}): MemorySink {
  checkKeys("the options of memorySink", options, [...SINK_OPTIONS, "maxRecords"]);
  const maxRecords = checkPositive("maxRecords", options.maxRecords) ?? 100_000;
  const records: LogRecord[] = [];
  const sink = defineSink("memory", options, (counters) => ({
    write(entry) {
      if (records.push(recordOf(detach(entry).entry)) <= maxRecords) return;
      const evicted = records.splice(0, Math.ceil(maxRecords / 10)).length;
      counters.delivered -= evicted;
      counters.drop("evicted", evicted, "it keeps only the latest maxRecords");
    },
  }));
  return { ...sink, records, clear: () => void records.splice(0) };
}
