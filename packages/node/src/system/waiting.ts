import type { FlushOptions } from "@spanlog/core";
import type { SinkCounters } from "@spanlog/core/internal";
import { DEFAULT_FLUSH_TIMEOUT_MS, report, within } from "@spanlog/core/internal";

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;

/** How long to wait after this many failures in a row. Jitter keeps a fleet from reconnecting all at once. */
export function retryDelay(failures: number): number {
  return Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (failures - 1)) * (0.5 + Math.random() / 2);
}

/** The first failures pass in silence: the receiver may be restarting, and a short script says it all at its exit. */
export function reportOutage({ name }: SinkCounters, failures: number, trouble: string): void {
  if (failures > 2) report(`${name} outage`, `sink "${name}" is queueing records: ${trouble}`);
}

interface Waiter {
  /** How many of the records that were queued when it began are still queued. */
  remaining: number;
  readonly isPatient: boolean;
  readonly finish: () => void;
}

/** The `flush` calls in progress on one queue. */
export class Flushes {
  private readonly waiters = new Set<Waiter>();

  get isIdle(): boolean {
    return this.waiters.size === 0;
  }

  /** Waits for the oldest `count` records to leave, for a failure unless a time was given, or for the time. */
  async wait(count: number, { timeoutMs }: FlushOptions, begin: () => void): Promise<void> {
    if (count === 0) return;
    let finish = (): void => {};
    const finished = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const waiter = { remaining: count, isPatient: timeoutMs !== undefined, finish };
    this.waiters.add(waiter);
    begin();
    await within(timeoutMs ?? DEFAULT_FLUSH_TIMEOUT_MS, finished);
    this.waiters.delete(waiter);
  }

  left(count: number): void {
    for (const waiter of this.waiters) {
      waiter.remaining -= count;
      if (waiter.remaining <= 0) waiter.finish();
    }
  }

  failed(): void {
    for (const waiter of this.waiters) if (!waiter.isPatient) waiter.finish();
  }
}
