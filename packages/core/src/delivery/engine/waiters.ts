import { after, type Cancel, within } from "../../base/clock.ts";
import { DEFAULT_FLUSH_TIMEOUT_MS, type FlushOptions } from "../sink.ts";
import { type Batch, isStuck } from "./batch.ts";

interface Waiter {
  readonly upTo: number;
  /** How many more failures to connect it sits through. */
  patience: number;
  readonly resolve: () => void;
  readonly cancelTimer: Cancel;
}

/** Enough to ride out a restart that takes a moment, and few enough that a script with no collector ends promptly. */
const DEFAULT_PATIENCE = 3;

const TURN_MS = 20;

/**
 * Sends until `flushed` resolves, and sees each request that it starts to its end. On an edge runtime a flush is all
 * that keeps its invocation alive, so a request started by one that is about to resolve would be dropped.
 */
export async function sendUntil(flushed: Promise<void>, send: () => Promise<void>[]): Promise<void> {
  do await Promise.all(send());
  while (!(await within(TURN_MS, flushed)));
}

/** The callers of `flush`, each waiting for the batches that existed when it called. */
export class Waiters {
  private readonly all = new Set<Waiter>();

  get size(): number {
    return this.all.size;
  }

  /**
   * Resolves when no batch up to the order `upTo` is left, or when waiting has become pointless: at the first
   * failure to connect, if the receiver was absent already.
   */
  add(upTo: number, { timeoutMs }: FlushOptions, isKnownAbsent: boolean): Promise<void> {
    return new Promise((resolve) => {
      const cancelTimer = after(timeoutMs ?? DEFAULT_FLUSH_TIMEOUT_MS, () => this.release(waiter), true);
      const patience = timeoutMs !== undefined ? Infinity : isKnownAbsent ? 1 : DEFAULT_PATIENCE;
      const waiter: Waiter = { upTo, patience, resolve, cancelTimer };
      this.all.add(waiter);
    });
  }

  /** Releases those whose batches are all settled. Only one that was given a time waits for a stuck record. */
  progress(batches: readonly Batch<unknown>[]): void {
    for (const waiter of this.all) {
      const oldest = waiter.patience === Infinity ? batches[0] : batches.find((batch) => !isStuck(batch));
      if (!oldest || oldest.order > waiter.upTo) this.release(waiter);
    }
  }

  unreachable(): void {
    for (const waiter of this.all) if (--waiter.patience <= 0) this.release(waiter);
  }

  private release(waiter: Waiter): void {
    this.all.delete(waiter);
    waiter.cancelTimer();
    waiter.resolve();
  }
}
