import { after } from "../base/clock.ts";
import { checkKeys, checkPositive, checkType, invalid } from "../base/options.ts";
import { type Entries, EntryEncoder } from "../delivery/engine/entries.ts";
import {
  DEFAULT_QUEUE_BYTES,
  DELIVERED,
  type Outcome,
  type Poll,
  type RemoteTransport,
} from "../delivery/engine/plan.ts";
import { queuedSink } from "../delivery/queued-sink.ts";
import { SINK_OPTIONS, type Sink, type SinkOptions } from "../delivery/sink.ts";
import { untraced } from "../delivery/untraced.ts";
import type { ExitWindow } from "../delivery/writer.ts";
import { recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { onRejection, reasonOf } from "../report.ts";

/** The options of `batchingSink`. */
export interface BatchingSinkOptions extends SinkOptions {
  /**
   * Delivers a batch, oldest record first. If it throws, rejects or takes longer than `timeoutMs`, the records are
   * sent again. One call runs at a time; `signal` aborts one that is no longer waited for.
   */
  send(records: LogRecord[], options: { readonly signal: AbortSignal }): unknown;
  /** Delivers a batch before it returns, within `timeoutMs`. With it, records outlive `process.exit()` and a crash. */
  sendSync?(records: LogRecord[], options: { readonly timeoutMs: number }): void;
  /** Whether sending again is of no use after this failure. The batch is then counted as `refused`. */
  isPermanent?(error: unknown): boolean;
  /** Called after the last delivery, when the sink leaves the configuration. */
  close?(): unknown;
  /** The most records in a batch. Default 500. */
  batchSize?: number;
  /** The longest that a record waits for its batch to fill. Default 1,000. */
  intervalMs?: number;
  /** The longest that one `send` may take. Default 10,000. */
  timeoutMs?: number;
  /** The most memory that waiting records may take. Default 32 MiB. */
  maxQueueBytes?: number;
}

const CALLBACKS = ["send", "sendSync", "isPermanent", "close"] as const;
const AMOUNTS = ["batchSize", "intervalMs", "timeoutMs", "maxQueueBytes"] as const;
const NOBODY_THERE = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "EHOSTUNREACH", "ENETUNREACH"];
const NOT_SYNCHRONOUS: Outcome = { kind: "refused", reason: "exit", explanation: "sendSync returned a promise" };

// A record is cached on its entry, where it would be kept alive but not weighed.
const recordsOf = (body: Entries): LogRecord[] => body.map(({ entry }) => recordOf({ ...entry }));

function transportOf(options: BatchingSinkOptions): RemoteTransport<Entries> {
  const { timeoutMs = 10_000 } = options;
  let request: AbortController | undefined;
  /** The batch in flight went to a `send` that returned no promise, and so has arrived. */
  let isTaken = false;

  function outcomeOf(error: unknown): Outcome {
    const explanation = reasonOf(error);
    if (options.isPermanent?.(error) === true) return { kind: "refused", explanation, error };
    const { code, cause } = (error ?? {}) as { code?: string; cause?: { code?: string } };
    const isAbsent = NOBODY_THERE.includes(code ?? cause?.code ?? "");
    return { kind: "retry", cause: isAbsent ? "unreachable" : "failed", explanation };
  }

  function send(body: Entries): Promise<Outcome> {
    const controller = new AbortController();
    request = controller;
    return new Promise((resolve, reject) => {
      const cancel = after(timeoutMs, () => {
        resolve({ kind: "retry", cause: "silent", explanation: `send took more than ${timeoutMs} ms` });
        controller.abort();
      });
      const sending = async (): Promise<unknown> => {
        isTaken = false;
        const result = options.send(recordsOf(body), { signal: controller.signal });
        isTaken = typeof (result as PromiseLike<unknown> | undefined)?.then !== "function";
        return result;
      };
      void sending()
        .then(() => DELIVERED, outcomeOf)
        .then(resolve, reject)
        .finally(cancel);
    });
  }

  function sendSync(body: Entries, { shareMs }: ExitWindow): Outcome {
    try {
      const result: unknown = options.sendSync?.(recordsOf(body), { timeoutMs: Math.max(1, Math.floor(shareMs)) });
      onRejection(result, () => {});
      return result instanceof Promise ? NOT_SYNCHRONOUS : DELIVERED;
    } catch (error) {
      return outcomeOf(error);
    }
  }

  function sendAtExit(body: Entries, window: ExitWindow): Poll {
    const outcome = untraced(() => sendSync(body, window));
    return () => outcome;
  }

  return {
    send,
    hearAtExit: () => (isTaken ? () => DELIVERED : undefined),
    ...(options.sendSync && { sendAtExit, blocksAtExit: true }),
    close() {
      request?.abort();
      return options.close?.();
    },
  };
}

/**
 * A sink for a destination of your own, on the engine that spanlog's sinks use. Records wait in a queue that is bounded
 * in bytes and has room for errors, go to `send` in batches, and are retried for as long as the queue holds. Delivery is
 * at least once, and a batch that keeps failing holds up no other.
 */
export function batchingSink(options: BatchingSinkOptions): Sink {
  checkKeys("the options of batchingSink", options, [...SINK_OPTIONS, ...CALLBACKS, ...AMOUNTS]);
  if (options.send === undefined) invalid("send", undefined, "a function");
  for (const name of CALLBACKS) checkType(name, options[name], "function");
  for (const name of AMOUNTS) checkPositive(name, options[name]);
  const advice = options.sendSync ? "" : "; before process.exit(), await flush() or give it a sendSync";
  return queuedSink("batching", options, (engine) =>
    engine({
      encoder: new EntryEncoder(),
      transport: transportOf(options),
      maxBytes: options.maxQueueBytes ?? DEFAULT_QUEUE_BYTES,
      batchBytes: Infinity,
      batchRecords: options.batchSize ?? 500,
      linger: options.intervalMs ?? 1000,
      tooSlow: `its send has not taken the records in time${advice}`,
    }),
  );
}
