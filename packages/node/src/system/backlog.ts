import type { Level } from "@spanlog/core";
import type { SinkCounters } from "@spanlog/core/internal";
import { checkPositive, ERROR } from "@spanlog/core/internal";

/** The option of every sink that queues records for a system log. */
export interface BacklogOptions {
  /** How many bytes of records may wait for a slow or absent receiver. Default 64 MiB; a tenth is kept for errors. */
  maxQueueBytes?: number;
}

const DEFAULT_MAX_BYTES = 64 * 1024 * 1024;
const SHARE_BELOW_ERROR = 0.9;

/** Encoded records that wait, oldest first. It counts each one in the counters as it leaves. */
export class Backlog<Item> {
  bytes = 0;
  private items: (Item | undefined)[] = [];
  private head = 0;
  private readonly counters: SinkCounters;
  private readonly maxBytes: number;
  private readonly sizeOf: (item: Item) => number;

  constructor(counters: SinkCounters, options: BacklogOptions, sizeOf: (item: Item) => number) {
    this.counters = counters;
    this.maxBytes = checkPositive("maxQueueBytes", options.maxQueueBytes) ?? DEFAULT_MAX_BYTES;
    this.sizeOf = sizeOf;
  }

  get length(): number {
    return this.items.length - this.head;
  }

  get first(): Item | undefined {
    return this.items[this.head];
  }

  add(item: Item, level: Level): void {
    const size = this.sizeOf(item);
    if (this.bytes + size > this.maxBytes * (level.severity < ERROR.severity ? SHARE_BELOW_ERROR : 1)) {
      this.counters.drop("queue_full", 1, "its receiver is absent or too slow, and maxQueueBytes is used up");
      return;
    }
    this.items.push(item);
    this.bytes += size;
  }

  /** The oldest records, which stay queued: as many as fit in `maxBytes`, and at least one. */
  oldest(maxBytes: number): Item[] {
    let end = this.head;
    for (let bytes = 0; end < this.items.length; end++) {
      bytes += this.sizeOf(this.items[end] as Item);
      if (bytes > maxBytes && end > this.head) break;
    }
    return this.items.slice(this.head, end) as Item[];
  }

  deliver(count: number): void {
    this.remove(count);
    this.counters.delivered += count;
  }

  drop(reason: string, count: number, explanation: string): void {
    this.remove(count);
    this.counters.drop(reason, count, explanation);
  }

  private remove(count: number): void {
    for (const end = this.head + count; this.head < end; this.head++) {
      this.bytes -= this.sizeOf(this.items[this.head] as Item);
      this.items[this.head] = undefined;
    }
    if (this.head * 2 < this.items.length) return;
    this.items = this.items.slice(this.head);
    this.head = 0;
  }
}
