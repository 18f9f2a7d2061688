import type { Filter } from "../filters/stage.ts";
import type { LevelInput, Threshold } from "../record/levels.ts";
import type { LogRecord } from "../record/record.ts";

/** The options that every sink takes. */
export interface SinkOptions {
  /** Its name in `stats()`, in metrics and in warnings. */
  name?: string;
  /** A threshold, or as an array the exact levels to take. By default it takes whatever its loggers let through. */
  level?: Threshold | readonly LevelInput[];
  /** Run for this sink alone, after the loggers' filters. */
  filters?: readonly Filter[];
}

/** How long to wait. */
export interface FlushOptions {
  /**
   * The longest wait, 5,000 by default. Without it, a network sink also stops waiting as soon as it is plain that
   * nothing is listening; with it, the sink keeps trying for the whole time.
   */
  timeoutMs?: number;
}

/** Where records go. A sink that throws, rejects or never finishes harms no other, and its losses are counted. */
export interface Sink extends SinkOptions {
  /** Takes one record. If it returns a promise, the record counts as queued until that settles. */
  write(record: LogRecord): unknown;
  /** Delivers whatever the sink holds. */
  flush?(options?: FlushOptions): unknown;
  /** Called once, after a flush, when the sink leaves the configuration. */
  close?(): unknown;
}

export const SINK_OPTIONS: readonly string[] = ["name", "level", "filters"];

export const DEFAULT_FLUSH_TIMEOUT_MS = 5000;
