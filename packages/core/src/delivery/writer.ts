import type { Entry } from "../record/entry.ts";
import type { Loss } from "./counters.ts";
import type { FlushOptions } from "./sink.ts";

/** What became of a record. Nothing means that it was delivered, and `skipped` that it was not for this sink. */
// biome-ignore lint/suspicious/noConfusingVoidType: most writers end in a call that returns nothing
export type Written = void | "queued" | "skipped" | { readonly reason: string; readonly explanation: string };

/** The time that a process which is ending has left. */
export interface ExitWindow {
  /** On the monotonic clock. It is the same for all sinks. */
  readonly deadline: number;
  /** The longest that this step may block, if it cannot help blocking. */
  readonly shareMs: number;
  /** Time is up, and no other step will follow. */
  readonly isOver: boolean;
}

/** What one of spanlog's own sinks implements. Those that hold records leave all but the first to the engine. */
export interface SinkWriter {
  /** A throw counts the record as dropped, so it must come before the record is queued. */
  write(entry: Entry): Written;
  queued?(): number;
  queuedBytes?(): number;
  flush?(options: FlushOptions): unknown;
  /** Frees everything. It follows a flush, and `discard`. */
  close?(): unknown;

  /** One step of the delivery at exit, which has no event loop. True once further steps are of no use. */
  drain?(window: ExitWindow): boolean;
  /** Secures what it can for a later run, and says what will be lost if this one ends now. */
  strand?(): Loss;
  /** After `strand`: forgets those records, which the caller counts. */
  discard?(): void;
  /** After `drain` or `strand`: the process has not ended after all. */
  resume?(): void;
  /** Its `drain` blocks, so it lets the others start first; or it reports on them, and so goes last. */
  readonly exitTurn?: "blocks" | "last";

  /** It sends over the network, and the metrics wait for it. */
  readonly isRemote?: boolean;
  /** Its records go out as OpenTelemetry logs, so an instrumentation need not send them too. */
  readonly exportsLogs?: boolean | undefined;
  /** It also takes the records that sampling left out. */
  readonly countsVolume?: boolean;
  /** A record outside a span is not for it. */
  readonly needsSpan?: boolean;
  /** It wants `entry.source` on every record. */
  readonly needsSource?: boolean;
  /** It prints where a person or a platform reads, as standard error does. */
  readonly isConsole?: boolean;
}
