import type { FlushOptions } from "@spanlog/core";
import type { Entry, SinkCounters, SinkWriter } from "@spanlog/core/internal";
import { after, type Cancel, monotonicNow, reasonOf } from "@spanlog/core/internal";
import { Backlog, type BacklogOptions } from "./backlog.ts";
import { Flushes, reportOutage, retryDelay } from "./waiting.ts";

/** A way to a receiver that takes batches, one at a time. */
export interface Link {
  readonly batchBytes: number;
  /** Whether the batch in progress would arrive even if the process ended now. */
  readonly isHandedOver: boolean;
  /** Settles in bounded time. After a rejection any part of the batch may have arrived. */
  send(batch: Uint8Array[]): Promise<void>;
  /** Resolves once the receiver has let go too, or after a short wait. */
  close(): Promise<void>;
}

/** How many of the records given to a last delivery went, and why the others did not. */
export interface LastDelivery {
  readonly sent: number;
  readonly failure?: string | undefined;
}

export interface Route {
  readonly link: Link;
  /** How long a record waits for others to share its batch. */
  readonly lingerMs: number;
  readonly isRemote: boolean;
  encode(entry: Entry): Uint8Array;
  sendSync(records: Uint8Array[], timeoutMs: number): LastDelivery;
  /** A failure as the operator should read it: where it tried, and what to check. */
  explain(failure: string): string;
}

/** After this long the courier pauses on an unreferenced timer, where a finished process can end. */
const SLICE_MS = 50;
/** What is left of the exit deadline for a receiver that has only just failed. */
const SECOND_CHANCE_MS = 1000;
const TOO_SLOW = "it did not take the records in time";

/** Queues records, sends them in order and retries with backoff for as long as the queue holds. */
export class Courier implements SinkWriter {
  readonly isRemote: boolean;
  private readonly counters: SinkCounters;
  private readonly route: Route;
  private readonly backlog: Backlog<Uint8Array>;
  private readonly flushes = new Flushes();
  private inFlight: Uint8Array[] | undefined;
  private cancelWait: Cancel | undefined;
  private failures = 0;
  private failedAt = -Infinity;
  private failure = TOO_SLOW;

  constructor(counters: SinkCounters, route: Route, options: BacklogOptions) {
    this.counters = counters;
    this.route = route;
    this.isRemote = route.isRemote;
    this.backlog = new Backlog(counters, options, (record) => record.length);
  }

  write(entry: Entry): void {
    this.backlog.add(this.route.encode(entry), entry.level);
    if (!this.inFlight && !this.cancelWait) this.pumpAfter(this.route.lingerMs);
  }

  queued(): number {
    return this.backlog.length;
  }

  queuedBytes(): number {
    return this.backlog.bytes;
  }

  flush(options: FlushOptions): Promise<void> {
    return this.flushes.wait(this.backlog.length, options, () => void this.pump());
  }

  drain(timeoutMs: number): void {
    this.takeOver();
    if (this.backlog.length > 0 && timeoutMs > 0) {
      const limitMs = monotonicNow() - this.failedAt < SECOND_CHANCE_MS ? SECOND_CHANCE_MS : Infinity;
      try {
        const { sent, failure } = this.route.sendSync(this.backlog.oldest(Infinity), Math.min(timeoutMs, limitMs));
        this.deliver(sent);
        this.failure = failure ?? this.failure;
      } catch (error) {
        this.failure = reasonOf(error);
      }
    }
    this.abandon("exit");
  }

  close(): Promise<void> {
    this.takeOver();
    this.abandon("shutdown");
    return this.route.link.close();
  }

  /** Ends the pump's claim on the queue. */
  private takeOver(): void {
    if (this.inFlight && this.failures === 0 && this.route.link.isHandedOver) this.deliver(this.inFlight.length);
    this.cancelWait?.();
    this.inFlight = this.cancelWait = undefined;
  }

  private deliver(count: number): void {
    this.backlog.deliver(count);
    this.flushes.left(count);
  }

  private abandon(reason: string): void {
    this.flushes.left(this.backlog.length);
    this.backlog.drop(reason, this.backlog.length, this.route.explain(this.failure));
  }

  private pumpAfter(delayMs: number): void {
    this.cancelWait = after(delayMs, () => void this.pump());
  }

  private async pump(): Promise<void> {
    if (this.inFlight) return;
    this.cancelWait?.();
    this.cancelWait = undefined;
    const { link, lingerMs } = this.route;
    const sliceEnd = monotonicNow() + SLICE_MS;
    while (this.backlog.length > 0) {
      const batch = this.backlog.oldest(link.batchBytes);
      const isLast = batch.length === this.backlog.length;
      this.inFlight = batch;
      const failure = await link.send(batch).then(() => undefined, reasonOf);
      if (this.inFlight !== batch) return;
      this.inFlight = undefined;
      if (failure !== undefined) return this.fail(failure);
      this.failures = 0;
      this.failure = TOO_SLOW;
      this.deliver(batch.length);
      if (this.backlog.length === 0) return;
      if (isLast || monotonicNow() > sliceEnd) return this.pumpAfter(isLast && this.flushes.isIdle ? lingerMs : 0);
    }
  }

  private fail(failure: string): void {
    this.failure = failure;
    this.failedAt = monotonicNow();
    this.pumpAfter(retryDelay(++this.failures));
    this.flushes.failed();
    reportOutage(this.counters, this.failures, this.route.explain(failure));
  }
}
