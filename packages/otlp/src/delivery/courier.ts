import type { FlushOptions } from "@spanlog/core";
import type { Entry, SinkCounters, SinkWriter } from "@spanlog/core/internal";
import { after, type Cancel } from "@spanlog/core/internal";
import type { LoadedBatch } from "./batch.ts";
import { Depot } from "./depot.ts";
import { deliverNow } from "./last-delivery.ts";
import type { BatchQueue } from "./queue.ts";
import type { Route } from "./route.ts";
import { sendUntil, Waiters } from "./waiters.ts";

const CHECKPOINT_MS = 500;

/** An edge runtime allows no timer outside a request; what is logged there leaves with the next request's records. */
function afterIfAllowed(delayMs: number, task: () => void): Cancel | undefined {
  try {
    return after(delayMs, task);
  } catch {
    return undefined;
  }
}

/** Takes a sink's records to its endpoint: decides when a batch leaves, and lets `flush` wait for it. */
export class Courier implements SinkWriter {
  readonly isRemote = true;
  readonly drain: SinkWriter["drain"];
  private readonly route: Route;
  private readonly depot: Depot;
  private readonly queue: BatchQueue;
  private readonly waiters = new Waiters();
  private cancelInterval: Cancel | undefined;
  private cancelSoon: Cancel | undefined;
  private cancelPause: Cancel | undefined;
  private isOpenBatchDue = false;
  private checkpointAt = 0;

  constructor(route: Route, counters: SinkCounters) {
    this.route = route;
    this.depot = new Depot(route, counters);
    this.queue = this.depot.queue;
    this.drain = route.transport.sendSync && ((timeoutMs) => deliverNow(this.depot, route.transport, timeoutMs));
    route.transport.watchForEnd?.(() => this.sendEverything());
    route.spool?.adopt((segment, count) => {
      this.queue.recover(segment, count);
      this.pumpSoon();
    });
  }

  write(entry: Entry): void {
    this.cancelInterval ??= this.startInterval();
    if (this.queue.add(entry)) this.pumpSoon();
    if (this.route.transport.isEnding) queueMicrotask(() => this.queue.openCount > 0 && this.sendEverything());
    // A busy process may not reach its timers for seconds.
    if (this.route.spool && Math.abs(entry.time - this.checkpointAt) >= CHECKPOINT_MS) {
      this.checkpointAt = entry.time;
      this.queue.checkpoint();
    }
  }

  queued(): number {
    return this.queue.count;
  }

  queuedBytes(): number {
    return this.queue.bytes;
  }

  flush(options: FlushOptions): Promise<void> | undefined {
    if (this.queue.count === 0) return undefined;
    // An edge runtime drops the timers and requests of an invocation that has ended, and they never settle.
    this.cancelTimers();
    this.depot.recall(this.route.connection.timeoutMs + 1000);
    this.queue.seal();
    const flushed = this.waiters.add(this.queue.nextOrder - 1, options);
    this.sendEverything();
    if (!this.route.transport.endsWithCaller) return flushed;
    return sendUntil(flushed, () => this.pump(true)).then(() => {
      if (this.queue.count > 0) this.cancelInterval ??= this.startInterval();
    });
  }

  close(): void {
    this.cancelTimers();
    this.depot.giveUp("shutdown");
    this.route.transport.close();
    this.route.spool?.close();
    this.waiters.progress(Infinity);
  }

  private startInterval(): Cancel | undefined {
    const { intervalMs, spool } = this.route;
    return afterIfAllowed(spool ? Math.min(intervalMs, CHECKPOINT_MS) : intervalMs, () => {
      this.cancelInterval = undefined;
      this.isOpenBatchDue = true;
      this.pump();
      this.queue.checkpoint();
    });
  }

  /** Sends in a later turn, so that a crash or an exit in this one finds nothing half sent. */
  private pumpSoon(): void {
    this.cancelSoon ??= afterIfAllowed(0, () => {
      this.cancelSoon = undefined;
      this.pump();
    });
  }

  private cancelTimers(): void {
    for (const cancel of [this.cancelInterval, this.cancelSoon, this.cancelPause]) cancel?.();
    this.cancelInterval = this.cancelSoon = this.cancelPause = undefined;
  }

  private sendEverything(): void {
    this.isOpenBatchDue = true;
    this.depot.health.hurry();
    this.pump();
  }

  /** Starts the requests that may start now. Where they end with their caller, waiting flushes alone start them. */
  private pump(maySend = !this.route.transport.endsWithCaller || this.waiters.size === 0): Promise<void>[] {
    const { queue, depot } = this;
    const started: Promise<void>[] = [];
    const { pauseMs } = depot.health;
    this.cancelPause?.();
    this.cancelPause = pauseMs > 0 ? after(Math.ceil(pauseMs), () => this.pump()) : undefined;
    while (maySend && pauseMs === 0 && depot.hasFreeSlot) {
      // The open batch goes on filling for as long as it could not be sent anyway.
      if (queue.waiting.length === 0 && this.isOpenBatchDue) {
        this.isOpenBatchDue = false;
        queue.seal();
      }
      const batch = depot.dispatch();
      if (!batch) break;
      started.push(this.send(batch));
    }
    if (this.waiters.size > 0) this.waiters.progress(depot.oldestOrder);
    return started;
  }

  private async send(batch: LoadedBatch): Promise<void> {
    const { depot, waiters } = this;
    const began = depot.inFlight.get(batch);
    const reply = await this.route.transport.send(batch.body);
    // It was recalled meanwhile.
    if (depot.inFlight.get(batch) !== began) return;
    depot.settle(batch, reply, waiters.size > 0);
    depot.announceOutage();
    if (depot.health.setback?.cause === "unreachable" && depot.inFlight.size === 0) waiters.unreachable();
    this.pump();
  }
}
