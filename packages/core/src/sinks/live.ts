import { checkKeys, checkPositive } from "../base/options.ts";
import { defineSink } from "../delivery/managed-sink.ts";
import { SINK_OPTIONS, type Sink, type SinkOptions } from "../delivery/sink.ts";
import { detach } from "../record/detach.ts";
import { type Entry, recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";

/** The options of `liveSink`. */
export interface LiveSinkOptions extends SinkOptions {
  /** How many records wait for a slow reader. Default 1,000. Beyond it the oldest is dropped and counted. */
  maxRecords?: number;
}

/** A sink that is read with `for await`. */
export interface LiveSink extends Sink, AsyncIterable<LogRecord> {}

/**
 * Hands records to a `for await` loop as they are logged; with several loops, each record goes to one of them.
 * A loop ends when the sink is closed and it has had what was waiting.
 */
export function liveSink(options: LiveSinkOptions = {}): LiveSink {
  checkKeys("the options of liveSink", options, [...SINK_OPTIONS, "maxRecords"]);
  const maxRecords = checkPositive("maxRecords", options.maxRecords) ?? 1000;
  const waiting: Entry[] = [];
  const sleepers: (() => void)[] = [];
  const wake = (): void => sleepers.splice(0).forEach((resume) => void resume());
  let isClosed = false;
  let countDelivery = (): void => {};

  const sink = defineSink("live", options, (counters) => {
    countDelivery = () => void counters.delivered++;
    isClosed = false;
    return {
      write(entry) {
        wake();
        if (waiting.length >= maxRecords) {
          counters.drop("queue_full", 1, "its reader is too slow");
          waiting.shift();
        }
        waiting.push(detach(entry).entry);
        return "queued";
      },
      queued: () => waiting.length,
      close() {
        isClosed = true;
        wake();
      },
    };
  });

  async function* read(): AsyncGenerator<LogRecord> {
    while (!isClosed || waiting.length > 0) {
      const entry = waiting.shift();
      if (entry) {
        countDelivery();
        yield recordOf(entry);
      } else {
        await new Promise<void>((resume) => sleepers.push(resume));
      }
    }
  }

  return { ...sink, [Symbol.asyncIterator]: read };
}
