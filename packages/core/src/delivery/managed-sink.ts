import { checkType } from "../base/options.ts";
import { privateKey, slot } from "../base/registry.ts";
import { hasStack } from "../base/stack.ts";
import type { Entry } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { entryOf } from "../record/revise.ts";
import { reasonOf } from "../report.ts";
import { SinkCounters, type SinkStats } from "./counters.ts";
import { drainAtExit, drainLate, exiting, giveUp, watchForIdle } from "./exit.ts";
import type { FlushOptions, Sink, SinkOptions } from "./sink.ts";
import type { SinkWriter } from "./writer.ts";

/** A sink's writer with its account. No fault of the writer's gets past it. */
export class ManagedSink {
  readonly counters: SinkCounters;
  writer: SinkWriter;
  isClosed = false;
  /** It takes only records in a span and has had none, so one that could not be made is no loss of its own. */
  isIdle: boolean;
  /** For a user's sink that passes its records on: the sinks of spanlog's that it wraps, whose accounts are its own. */
  readonly wrapped = new Set<ManagedSink>();
  private readonly create: (sink: ManagedSink) => SinkWriter;
  private isWriting = false;

  constructor(name: string, create: (sink: ManagedSink) => SinkWriter) {
    this.counters = new SinkCounters(name);
    this.create = create;
    this.writer = create(this);
    this.isIdle = this.writer.needsSpan ?? false;
    if (this.writer.strand || this.writer.drain) drainAtExit(this);
  }

  /** Throws only at the stack's limit, and has then counted nothing. */
  accept(entry: Entry): void {
    const { counters } = this;
    if (this.isIdle) {
      if (!entry.ids) return;
      this.isIdle = false;
    }
    if (counters.missed > 0) counters.settle();
    if (this.isClosed) counters.turnAway("closed", 1, "it was used after it had been closed");
    else if (this.isWriting)
      counters.turnAway("reentrant", 1, "it logged while writing a record, which would never end");
    else this.write(entry);
    if (exiting.deadline !== undefined && !this.isWriting && hasStack()) drainLate(this);
  }

  get stats(): SinkStats {
    const all = [this, ...this.wrapped];
    for (const { counters } of all) counters.settle();
    const sum = (read: (sink: ManagedSink) => number): number => all.reduce((total, sink) => total + read(sink), 0);
    const reasons = all.flatMap(({ counters }) => Object.keys(counters.dropped));
    return {
      name: this.counters.name,
      accepted: sum(({ counters }) => counters.accepted),
      delivered: sum(({ counters }) => counters.delivered),
      queued: sum(({ writer }) => writer.queued?.() ?? 0),
      dropped: Object.fromEntries(reasons.map((why) => [why, sum(({ counters }) => counters.dropped[why] ?? 0)])),
    };
  }

  /** Makes a sink that was closed work again, with its account carried on. */
  reopen(): void {
    for (const inner of this.wrapped) inner.reopen();
    if (!this.isClosed) return;
    const leftInSpool = this.writer.strand ? (this.writer.queued?.() ?? 0) : 0;
    this.writer = this.create(this);
    // They are counted again when the spool hands them back.
    this.counters.accepted -= leftInSpool;
    this.isClosed = this.counters.isEnding = false;
    if (this.writer.strand || this.writer.drain) drainAtExit(this);
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    const { counters, writer } = this;
    this.isClosed = counters.isEnding = true;
    exiting.sinks.delete(this);
    watchForIdle(this, false);
    try {
      giveUp(this, "shutdown");
      counters.summarise();
    } finally {
      counters.isEnding = false;
      await writer.close?.();
    }
  }

  private write(entry: Entry): void {
    const { counters } = this;
    counters.accepted++;
    this.isWriting = true;
    try {
      const written = this.writer.write(entry);
      if (written === undefined) counters.delivered++;
      else if (written === "skipped") counters.accepted--;
      else if (written !== "queued") counters.drop(written.reason, 1, written.explanation);
    } catch (error) {
      counters.accepted--;
      counters.turnAway("error", 1, reasonOf(error), error);
    } finally {
      this.isWriting = false;
    }
  }
}

// Kept on each method, so that a copy of the sink keeps the fast path, and one with another `write` is known to wrap it.
const MANAGED: unique symbol = /* @__PURE__ */ privateKey("sink") as never;

/** The sink of spanlog's own that a method belongs to. */
export const ownerOf = (method: unknown): ManagedSink | undefined =>
  (method as { [MANAGED]?: ManagedSink } | undefined)?.[MANAGED];

/** The user's sink whose `write` is running. */
export const writing = /* @__PURE__ */ slot("writing", () => ({ wrapper: undefined as ManagedSink | undefined }));

/** Makes a public sink of a writer. `create` runs again if the sink is configured again after it was closed. */
export function defineSink(
  defaultName: string,
  options: SinkOptions,
  create: (counters: SinkCounters) => SinkWriter,
): Sink {
  const name = checkType("name", options.name, "string") ?? defaultName;
  const managed = new ManagedSink(name, ({ counters }) => create(counters));
  const own = <Method extends object>(method: Method): Method => Object.assign(method, { [MANAGED]: managed });
  return {
    name,
    level: options.level,
    filters: options.filters,
    write: own((record: LogRecord) => {
      writing.wrapper?.wrapped.add(managed);
      managed.accept(entryOf(record));
    }),
    flush: own(async (flushOptions: FlushOptions = {}) => void (await managed.writer.flush?.(flushOptions))),
    close: own(() => managed.close()),
  };
}

/** A sink that is done with each record when its `write` returns. The caller checks its options' keys. */
export const directSink: (
  defaultName: string,
  options: SinkOptions,
  create: () => SinkWriter & { drain?: never },
) => Sink = defineSink;
