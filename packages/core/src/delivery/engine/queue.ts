import { requireStack } from "../../base/stack.ts";
import type { Entry } from "../../record/entry.ts";
import { ERROR } from "../../record/levels.ts";
import type { SinkCounters } from "../counters.ts";
import { type Batch, isStuck, newBatch } from "./batch.ts";
import { BatchSize } from "./batch-size.ts";
import { type BatchEncoder, type DeliveryPlan, isLocal } from "./plan.ts";
import { SpooledBatches } from "./spooled.ts";

/** What a batch costs in memory besides its body, so that many tiny ones are bounded too. */
const BATCH_OVERHEAD_BYTES = 512;
const INDEX_BYTES = 8;

/**
 * The records of one sink, encoded: the open batch, and those that wait or are in flight.
 *
 * A log call may come with almost no stack left, where any call can throw. So the steps that a log call takes do
 * their calls first and their assignments last, or begin with `requireStack`.
 */
export class BatchQueue<Body> {
  /** Records anywhere in the queue. */
  count = 0;
  /** The batch that is being filled. Its body is in the encoder. */
  open = newBatch<Body>(1, 0, []);
  /** Oldest first. A batch stays here until it is settled. */
  readonly batches: Batch<Body>[] = [];
  readonly size: BatchSize;
  private sealedBytes = 0;
  private readonly plan: DeliveryPlan<Body>;
  private readonly encoder: BatchEncoder<Body>;
  private readonly counters: SinkCounters;
  private readonly spooled: SpooledBatches<Body> | undefined;
  private readonly maxRecords: number;
  private readonly batchRecords: number;

  constructor(plan: DeliveryPlan<Body>, counters: SinkCounters) {
    this.plan = plan;
    this.encoder = plan.encoder;
    this.counters = counters;
    this.spooled = plan.spool && new SpooledBatches(plan.spool);
    this.maxRecords = plan.maxRecords ?? Infinity;
    this.batchRecords = plan.batchRecords ?? Infinity;
    // What is in flight cannot give way to errors, so it must stay a minor part of the queue.
    this.size = new BatchSize(Math.min(plan.batchBytes, plan.maxBytes / 16));
  }

  /** Memory in use. It passes the limit by one record at most. */
  get bytes(): number {
    return this.sealedBytes + (this.open.count > 0 ? this.encoder.size : 0);
  }

  get isFull(): boolean {
    return this.bytes >= this.plan.maxBytes || this.count >= this.maxRecords;
  }

  get isBatchFull(): boolean {
    return this.open.count >= this.batchRecords || this.encoder.size >= this.size.limit;
  }

  /** Adds a record to the open batch. If it throws, it has not. */
  add(entry: Entry): void {
    const { open } = this;
    this.encoder.add(entry);
    if (entry.level.severity >= ERROR.severity) (open.errors as number[])[open.errors.length] = open.count;
    open.count++;
    this.count++;
  }

  /** Ends the open batch and puts it in line. */
  seal(): void {
    const { open, encoder } = this;
    if (open.count === 0) return;
    this.checkpoint();
    // With a spool, half of the memory stays free for what the disk cannot take.
    const staysOnDisk = open.saved === open.count && this.sealedBytes > this.plan.maxBytes / 2;
    const body = staysOnDisk ? undefined : encoder.keep(encoder.body());
    const bytes = this.weigh(body, open.errors);
    const next = newBatch<Body>(open.order + 1, 0, []);
    encoder.clear();
    open.body = body;
    open.bytes = bytes;
    if (staysOnDisk) (open.errors as number[]).length = 0;
    this.sealedBytes += bytes;
    this.batches[this.batches.length] = open;
    this.open = next;
  }

  /** Brings the spool's copy of the open batch up to date. The batch stays open, so an outage makes few files. */
  checkpoint(): void {
    if (!this.spooled || this.open.count === this.open.saved) return;
    requireStack();
    this.spooled.save(this.open, this.encoder.body());
  }

  /** Queues what an earlier run left in the spool. */
  recover(segment: string, count: number): void {
    const batch = Object.assign(newBatch<Body>(0, count, []), { segment, saved: count });
    this.batches.splice(this.batches.findLastIndex(({ order }) => order === 0) + 1, 0, batch);
    this.counters.accepted += count;
    this.count += count;
  }

  /** Counts the first records of a batch as delivered, and forgets the batch once it has no more. */
  deliver(batch: Batch<Body>, count: number): void {
    if (count === batch.count) this.unlink(batch);
    batch.from += count;
    batch.count -= count;
    this.count -= count;
    this.counters.delivered += count;
  }

  /** Counts `count` of a batch's records as dropped, and forgets the batch once it has no more. */
  drop(batch: Batch<Body>, count: number, reason: string, explanation: string, cause?: unknown): void {
    if (count === batch.count) this.unlink(batch);
    batch.count -= count;
    this.count -= count;
    this.counters.drop(reason, count, explanation, cause);
  }

  /** Replaces a batch by its halves. */
  split(batch: Batch<Body>): void {
    const half = batch.count >> 1;
    this.replace(batch, [this.part(batch, (index) => index < half), this.part(batch, (index) => index >= half)]);
  }

  /** Makes room at the cost of a stuck record or, for an error, of the oldest records that are not errors. */
  makeRoom(isForError: boolean, explanation: string): void {
    const canGive = (batch: Batch<Body>): boolean => {
      // Part of a local batch may be written already.
      const isBegun = batch.sentAt !== undefined || (batch.attempts > 0 && isLocal(this.plan.transport));
      return batch.body !== undefined && !isBegun && (isForError ? batch.errors.length < batch.count : isStuck(batch));
    };
    while (this.isFull) {
      if (isForError && !this.batches.some(canGive) && this.open.errors.length < this.open.count) this.seal();
      const batch = this.batches.find(canGive);
      if (!batch) return;
      requireStack();
      const errors = new Set(isForError ? batch.errors : []);
      this.replace(batch, errors.size > 0 ? [this.part(batch, (index) => errors.has(index))] : []);
      this.counters.drop("queue_full", batch.count - errors.size, explanation);
    }
  }

  /** Reads a batch's body from the spool, counting what is damaged. False if the file cannot be read just now. */
  load(batch: Batch<Body>): boolean {
    const stored = this.plan.spool?.load(batch.segment as string);
    if (!stored) return false;
    const { body, count } = stored.isWhole
      ? { body: stored.body, count: batch.count }
      : this.encoder.select(stored.body, () => true);
    batch.body = body;
    batch.bytes = this.weigh(body, batch.errors);
    batch.saved = count;
    this.sealedBytes += batch.bytes;
    this.drop(batch, batch.count - count, "spool_damaged", "a file in the spool was torn, changed or removed");
    return true;
  }

  /** Writes to the spool all that is not there yet, as far as it can. Returns how many records it has. */
  secure(): number {
    this.seal();
    for (const batch of this.batches) if (batch.body) this.spooled?.save(batch, batch.body);
    return this.batches.reduce((sum, { saved }) => sum + saved, 0);
  }

  /** Forgets every sealed batch, and leaves the spool's files alone. What is in those still counts as queued. */
  clear(): void {
    for (const { count, saved } of this.batches.splice(0)) this.count -= count - saved;
    this.sealedBytes = 0;
  }

  private weigh(body: Body | undefined, errors: readonly number[]): number {
    return body === undefined ? 0 : this.encoder.sizeOf(body) + INDEX_BYTES * errors.length + BATCH_OVERHEAD_BYTES;
  }

  private unlink(batch: Batch<Body>, ...parts: Batch<Body>[]): void {
    this.spooled?.remove(batch);
    this.batches.splice(this.batches.indexOf(batch), 1, ...parts);
    this.sealedBytes -= batch.bytes;
  }

  private replace(batch: Batch<Body>, parts: Batch<Body>[]): void {
    for (const part of parts) {
      this.spooled?.savePart(part, batch);
      this.count += part.count;
      this.sealedBytes += part.bytes;
    }
    this.unlink(batch, ...parts);
    this.count -= batch.count;
  }

  private part(batch: Batch<Body>, isKept: (index: number) => boolean): Batch<Body> {
    const wereErrors = new Set(batch.errors);
    const errors: number[] = [];
    let kept = 0;
    const { body, count } = this.encoder.select(batch.body as Body, (index) => {
      if (!isKept(index)) return false;
      if (wereErrors.has(index)) errors.push(kept);
      kept++;
      return true;
    });
    const { isSuspect, failedAt } = batch;
    return { ...newBatch(batch.order, count, errors), body, bytes: this.weigh(body, errors), isSuspect, failedAt };
  }
}
