import { checkType } from "../base/options.ts";
import { privateKey } from "../base/registry.ts";
import { type Entry, recordOf } from "../record/entry.ts";
import { entryOf } from "../record/revise.ts";
import { reasonOf } from "../report.ts";
import { SinkCounters } from "./counters.ts";
import { drainAtExit, drainNow, exiting } from "./exit.ts";
import type { FlushOptions, Sink, SinkOptions } from "./sink.ts";

/** What one of spanlog's own sinks implements. */
export interface SinkWriter {
  /**
   * Takes an entry that the counters has already counted as accepted. A throw counts it as dropped, so throw only
   * before queueing it. Without `queued`, returning counts it as delivered.
   */
  write(entry: Entry): void;
  /** Records held now. An output that has this counts its own deliveries and drops in the counters. */
  queued?(): number;
  queuedBytes?(): number;
  flush?(options: FlushOptions): unknown;
  /** Called after a flush. Frees everything, and counts what it still holds as dropped for `shutdown`. */
  close?(): unknown;
  /**
   * Delivers synchronously, within `timeoutMs`, because the process is ending; counts the rest as dropped for `exit`.
   * It is called again for each record that a later exit handler logs.
   */
  drain?(timeoutMs: number): void;
  /** Its drain may wait for the network, so local outputs go first. */
  readonly isRemote?: boolean;
  /** It also takes the records that sampling left out. */
  readonly countsVolume?: boolean;
  /** It wants `entry.source` on every record. */
  readonly needsSource?: boolean;
}

/** An output with its account. */
export class ManagedSink {
  readonly counters: SinkCounters;
  readonly writer: SinkWriter;
  /** The output only keeps the account for a sink that a user wrote. */
  readonly isAdapted: boolean;
  isClosed = false;
  private isWriting = false;

  constructor(name: string, create: (counters: SinkCounters) => SinkWriter, isAdapted = false) {
    this.isAdapted = isAdapted;
    this.counters = new SinkCounters(name);
    this.writer = create(this.counters);
    if (this.writer.drain) drainAtExit(this);
  }

  /** Never throws. */
  accept(entry: Entry): void {
    const { counters, writer } = this;
    counters.accepted++;
    if (this.isClosed || this.isWriting) {
      if (this.isClosed) counters.drop("closed", 1, "it was used after it had been closed");
      else counters.drop("reentrant", 1, "it logged while writing a record, which would never end");
      return;
    }
    this.isWriting = true;
    try {
      writer.write(entry);
      if (!writer.queued) counters.delivered++;
    } catch (error) {
      counters.drop("error", 1, reasonOf(error), error);
    }
    this.isWriting = false;
    if (exiting.exitDeadline !== undefined) drainNow(this);
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = this.counters.isEnding = true;
    try {
      await this.writer.close?.();
    } finally {
      exiting.drainable.delete(this);
      this.counters.isEnding = false;
      this.counters.summarise();
    }
  }
}

// Kept on `write`, so that a copy of the sink keeps the fast path and a copy with another `write` does not.
const MANAGED: unique symbol = /* @__PURE__ */ privateKey("sink") as never;

/** Makes a public sink of an output. The caller checks its own options' keys, `SINK_OPTIONS` among them. */
export function defineSink(
  defaultName: string,
  options: SinkOptions,
  create: (counters: SinkCounters) => SinkWriter,
): Sink {
  const name = checkType("name", options.name, "string") ?? defaultName;
  const managed = new ManagedSink(name, create);
  const write: Sink["write"] = (record) => managed.accept(entryOf(record));
  return {
    name,
    level: options.level,
    filters: options.filters,
    write: Object.assign(write, { [MANAGED]: managed }),
    flush: async (flushOptions = {}) => void (await managed.writer.flush?.(flushOptions)),
    close: () => managed.close(),
  };
}

/** Promises are the sink's own memory, but one that never settles must not collect them for ever. */
const MAX_PENDING_WRITES = 100_000;

/** Keeps the account for a sink that a user wrote. */
function adapt(sink: Sink, counters: SinkCounters): SinkWriter {
  const pending = new Set<Promise<void>>();
  const abandon = (reason: string): void => {
    counters.drop(reason, pending.size, "its writes had not finished");
    pending.clear();
  };
  return {
    write(entry) {
      if (pending.size >= MAX_PENDING_WRITES) return counters.drop("queue_full", 1, "its writes are not finishing");
      const result = sink.write(recordOf(entry)) as PromiseLike<unknown> | undefined;
      if (typeof result?.then !== "function") return void counters.delivered++;
      const settled: Promise<void> = Promise.resolve(result).then(
        () => void (pending.delete(settled) && counters.delivered++),
        (error) => void (pending.delete(settled) && counters.drop("error", 1, reasonOf(error), error)),
      );
      pending.add(settled);
    },
    queued: () => pending.size,
    flush: () => Promise.all(pending),
    drain: () => abandon("exit"),
    close: () => abandon("shutdown"),
  };
}

export function managedSinkOf(sink: Sink): ManagedSink {
  const own = (sink.write as { [MANAGED]?: ManagedSink })[MANAGED];
  return own ?? new ManagedSink(sink.name ?? "sink", (counters) => adapt(sink, counters), true);
}
