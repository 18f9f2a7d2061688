import { after, monotonicNow, reasonOf } from "@spanlog/core/internal";
import { decompressed } from "./files/bytes.ts";
import { type Chunks, PAUSE, type Part, type Pause, type Reading } from "./types.ts";

/** A stream of a log's bytes or text, such as `process.stdin`. */
export type LogStream = AsyncIterable<Uint8Array | string>;

const QUIET_MS = 50;
/** A followed stream that is never quiet still lets the other inputs have their turn. */
const LONGEST_TURN_MS = 1000;

async function* bytesOf(stream: LogStream): Chunks {
  for await (const chunk of stream) yield typeof chunk === "string" ? Buffer.from(chunk) : chunk;
}

/** Waits for each chunk only until the search ends or, when following, until the stream has been quiet a moment. */
async function* interruptible(stream: LogStream, { follow, signal }: Reading): AsyncGenerator<Uint8Array | Pause> {
  const chunks = decompressed(bytesOf(stream));
  let outcome: IteratorResult<Uint8Array> | Error | undefined;
  let wake = (): void => {};
  const interrupt = (): void => wake();
  const settle = (result: typeof outcome): void => {
    outcome = result;
    wake();
  };
  const request = (): void => void chunks.next().then(settle, (error) => settle(new Error(reasonOf(error))));
  let turnEnd = monotonicNow() + LONGEST_TURN_MS;
  signal.addEventListener("abort", interrupt);
  try {
    request();
    while (!signal.aborted) {
      let cancel: (() => void) | undefined;
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (outcome) resolve();
        else if (follow) cancel = after(QUIET_MS, resolve, true);
      });
      cancel?.();
      const result = outcome;
      if (result instanceof Error) throw result;
      if (result?.done) return;
      if (result) {
        outcome = undefined;
        yield result.value;
        request();
      }
      if (follow && (!result || monotonicNow() > turnEnd)) {
        yield PAUSE;
        turnEnd = monotonicNow() + LONGEST_TURN_MS;
      }
    }
  } finally {
    signal.removeEventListener("abort", interrupt);
    // Not awaited: it queues behind a read that may never end, which only destroying the stream interrupts.
    chunks.return(undefined).catch(() => {});
    (stream as { destroy?(): void }).destroy?.();
  }
}

/** A stream as the one part of an input. It is destroyed when the search ends. */
export const streamPart = (file: string, stream: LogStream, reading: Reading): Part => ({
  file,
  chunks: interruptible(stream, reading),
});
