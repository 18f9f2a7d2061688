import type { Entry, SinkCounters } from "@spanlog/core/internal";
import { ERROR } from "@spanlog/core/internal";
import type { Batch, Codec, LoadedBatch, Spool } from "./batch.ts";
import { Slabs } from "./slabs.ts";

export interface QueueLimits {
  readonly maxBytes: number;
  readonly maxRecords: number;
  readonly batchBytes: number;
  readonly batchRecords: number;
}

/** What a batch costs in memory besides its body, so that many tiny ones are bounded too. */
const BATCH_OVERHEAD_BYTES = 512;
const SMALLEST_BATCH_BYTES = 1024;

const costOf = ({ body }: Batch): number => (body ? body.buffer.byteLength + BATCH_OVERHEAD_BYTES : 0);

/** The records of one sink, encoded: the open batch, the batches that wait, and the account of those in flight. */
export class BatchQueue {
  /** Records anywhere in the queue. */
  count = 0;
  /** Records in the open batch. */
  openCount = 0;
  /** The order that the open batch will have. */
  nextOrder = 1;
  /** Oldest first. */
  readonly waiting: Batch[] = [];
  readonly slabs: Slabs;
  private openErrors: number[] = [];
  private openSegment: string | undefined;
  private savedOpenCount = 0;
  private sealedBytes = 0;
  private batchBytes: number;
  private refusedBytes = Infinity;
  private readonly codec: Codec;
  private readonly limits: QueueLimits;
  private readonly counters: SinkCounters;
  private readonly spool: Spool | undefined;
  private readonly explainFull: () => string;

  constructor(
    codec: Codec,
    limits: QueueLimits,
    counters: SinkCounters,
    spool: Spool | undefined,
    explainFull: () => string,
  ) {
    this.codec = codec;
    this.limits = limits;
    this.counters = counters;
    this.spool = spool;
    this.explainFull = explainFull;
    // What is in flight cannot give way to errors, so it must stay a minor part of the queue.
    this.batchBytes = Math.min(limits.batchBytes, limits.maxBytes / 16);
    this.slabs = new Slabs(this.batchBytes);
  }

  /** Memory in use. It passes the limit by one record at most. */
  get bytes(): number {
    return this.sealedBytes + (this.openCount > 0 ? this.codec.size : 0);
  }

  private get isFull(): boolean {
    return this.bytes >= this.limits.maxBytes || this.count >= this.limits.maxRecords;
  }

  /** Queues a record or counts it as dropped. Returns true if it completed a batch. */
  add(entry: Entry): boolean {
    const isError = entry.level.severity >= ERROR.severity;
    if (this.isFull && !(isError && this.makeRoom())) {
      this.counters.drop("queue_full", 1, this.explainFull());
      return false;
    }
    this.codec.add(entry);
    if (isError) this.openErrors.push(this.openCount);
    this.count++;
    if (++this.openCount < this.limits.batchRecords && this.codec.size < this.batchBytes) return false;
    this.seal();
    return true;
  }

  /** Ends the open batch and puts it in line. */
  seal(): void {
    if (this.openCount === 0) return;
    this.checkpoint();
    const isSaved = this.savedOpenCount === this.openCount;
    if (!isSaved && this.openSegment) this.spool?.remove(this.openSegment);
    // With a spool, half of the memory stays free for what the disk cannot take.
    const staysOnDisk = isSaved && this.sealedBytes > this.limits.maxBytes / 2;
    const batch: Batch = {
      order: this.nextOrder++,
      count: this.openCount,
      body: staysOnDisk ? undefined : this.slabs.copy(this.codec.body()),
      errors: staysOnDisk ? [] : this.openErrors,
      segment: isSaved ? this.openSegment : undefined,
      breaks: 0,
    };
    this.sealedBytes += costOf(batch);
    this.waiting.push(batch);
    this.resetOpen();
  }

  /** Brings the spool's copy of the open batch up to date. The batch stays open, so an outage makes few files. */
  checkpoint(): void {
    if (!this.spool || this.savedOpenCount === this.openCount) return;
    const segment = this.spool.save(this.codec.body(), this.openCount, this.openSegment);
    if (!segment) return;
    this.openSegment = segment;
    this.savedOpenCount = this.openCount;
  }

  /** Queues what an earlier run left in the spool. */
  recover(segment: string, count: number): void {
    this.counters.accepted += count;
    this.count += count;
    this.putBack({ order: 0, count, body: undefined, errors: [], segment, breaks: 0 });
  }

  /** The oldest batch, with its body. It stays in the account until `remove`. */
  take(): LoadedBatch | undefined {
    for (let batch = this.waiting.shift(); batch; batch = this.waiting.shift()) {
      const body = batch.body ?? this.load(batch);
      if (!body) this.remove(batch);
      else if (body.length >= this.refusedBytes && batch.count > 1) this.split(batch);
      else return Object.assign(batch, { body });
    }
    return undefined;
  }

  putBack(batch: Batch): void {
    const before = this.waiting.findLastIndex((other) => other.order <= batch.order);
    this.waiting.splice(before + 1, 0, batch);
  }

  /** Forgets a batch that was taken. The caller counts what became of its records. */
  remove(batch: Batch): void {
    this.count -= batch.count;
    this.sealedBytes -= costOf(batch);
    if (batch.segment) this.spool?.remove(batch.segment);
  }

  /** Keeps later batches well under a size that the server refused. */
  stayBelow(bytes: number): void {
    this.refusedBytes = Math.min(this.refusedBytes, bytes);
    this.batchBytes = Math.min(this.batchBytes, Math.max(bytes / 2, SMALLEST_BATCH_BYTES));
  }

  /** Puts a batch that was taken back as two halves, at the front. */
  split(batch: Batch): void {
    const half = batch.count >> 1;
    const parts = [this.part(batch, (index) => index < half), this.part(batch, (index) => index >= half)];
    this.remove(batch);
    const later = this.waiting.findIndex((other) => other.order >= batch.order);
    this.waiting.splice(later < 0 ? this.waiting.length : later, 0, ...parts);
  }

  /** Leaves what is in the spool to the next run, still counted as queued, and drops the rest. Returns the former. */
  abandon(reason: string, explanation: string): number {
    this.seal();
    let spooled = 0;
    for (const batch of this.waiting.splice(0)) {
      this.sealedBytes -= costOf(batch);
      if (batch.segment) {
        spooled += batch.count;
        continue;
      }
      this.count -= batch.count;
      this.counters.drop(reason, batch.count, explanation);
    }
    this.spool?.release();
    return spooled;
  }

  private resetOpen(): void {
    this.codec.clear();
    this.openErrors = [];
    this.openSegment = undefined;
    this.openCount = this.savedOpenCount = 0;
  }

  /** A new batch, added to the account, with some of another's records. */
  private part(batch: Batch, isKept: (index: number) => boolean): Batch {
    const wereErrors = new Set(batch.errors);
    const errors: number[] = [];
    let kept = 0;
    const { body, count } = this.codec.select(batch.body as Uint8Array, (index) => {
      if (!isKept(index)) return false;
      if (wereErrors.has(index)) errors.push(kept);
      kept++;
      return true;
    });
    const segment = batch.segment && this.spool?.save(body, count);
    const part = { order: batch.order, count, body, errors, segment, breaks: 0 };
    this.count += count;
    this.sealedBytes += costOf(part);
    return part;
  }

  /** Makes room for an error at the cost of the oldest records that are not errors. */
  private makeRoom(): boolean {
    const canGive = (batch: Batch): boolean => batch.body !== undefined && batch.errors.length < batch.count;
    while (this.isFull) {
      if (!this.waiting.some(canGive) && this.openErrors.length < this.openCount) this.seal();
      const index = this.waiting.findIndex(canGive);
      const batch = this.waiting[index];
      if (!batch) return false;
      const errors = new Set(batch.errors);
      this.waiting.splice(index, 1, ...(errors.size > 0 ? [this.part(batch, (at) => errors.has(at))] : []));
      this.remove(batch);
      this.counters.drop("queue_full", batch.count - errors.size, this.explainFull());
    }
    return true;
  }

  /** Reads a batch's body from the spool, counting what is damaged. Undefined if nothing is left of it. */
  private load(batch: Batch): Uint8Array | undefined {
    const stored = (this.spool as Spool).load(batch.segment as string);
    const { body, count } = stored.isWhole
      ? { ...stored, count: batch.count }
      : this.codec.select(stored.body, () => true);
    const lost = batch.count - count;
    batch.count = count;
    batch.body = count > 0 ? body : undefined;
    this.count -= lost;
    this.sealedBytes += costOf(batch);
    this.counters.drop("spool_damaged", lost, "a file in the spool was torn, changed or removed");
    return batch.body;
  }
}
