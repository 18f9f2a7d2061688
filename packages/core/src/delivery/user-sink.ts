import { type Entry, recordOf } from "../record/entry.ts";
import { reasonOf } from "../report.ts";
import { ManagedSink, ownerOf, writing } from "./managed-sink.ts";
import type { Sink } from "./sink.ts";
import type { SinkWriter } from "./writer.ts";

/** Promises are the sink's own memory, but one that never settles must not collect them for ever. */
const MAX_PENDING_WRITES = 100_000;
const TOO_MANY = { reason: "queue_full", explanation: "its writes are not finishing" };
const UNFINISHED = "its writes had not finished; await flush() first, or use batchingSink with sendSync";

/** Keeps the account for a sink that a user wrote. */
function adapt(sink: Sink, managed: ManagedSink): SinkWriter {
  const { counters, wrapped } = managed;
  const pending = new Set<Promise<void>>();
  for (const inner of [ownerOf(sink.flush), ownerOf(sink.close)]) if (inner) wrapped.add(inner);

  function write(entry: Entry): unknown {
    const { wrapper } = writing;
    writing.wrapper = managed;
    try {
      return sink.write(recordOf(entry));
    } finally {
      writing.wrapper = wrapper;
    }
  }

  function follow(result: PromiseLike<unknown>): void {
    const succeed = (): void => {
      if (wrapped.size > 0) counters.accepted--;
      else counters.delivered++;
    };
    const settled: Promise<void> = Promise.resolve(result).then(
      () => void (pending.delete(settled) && succeed()),
      (error) => void (pending.delete(settled) && counters.drop("error", 1, reasonOf(error), error)),
    );
    pending.add(settled);
  }

  return {
    write(entry) {
      if (pending.size >= MAX_PENDING_WRITES) return TOO_MANY;
      const result = write(entry) as PromiseLike<unknown> | undefined;
      // A record that was only passed on is in the account of the sink that has it now.
      if (typeof result?.then !== "function") return wrapped.size > 0 ? "skipped" : undefined;
      follow(result);
      return "queued";
    },
    queued: () => pending.size,
    async flush(options) {
      await Promise.all(pending);
      await Promise.all([...wrapped].map(({ writer }) => writer.flush?.(options)));
    },
    strand: () => ({ count: pending.size, explanation: UNFINISHED }),
    discard: () => pending.clear(),
  };
}

/** The writer and account behind any sink. For a user's own, each call makes new ones. */
export function managedSinkOf(sink: Sink): ManagedSink {
  return ownerOf(sink.write) ?? new ManagedSink(sink.name ?? "sink", (managed) => adapt(sink, managed));
}
