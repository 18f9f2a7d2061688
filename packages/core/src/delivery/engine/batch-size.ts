import { monotonicNow } from "../../base/clock.ts";

const SMALLEST_BYTES = 1024;
/** After this long without a refusal, batches may be twice as large. Where the limit is real, that costs one request. */
const REGROW_MS = 15_000;

/** How large a batch may be: less after the receiver has called one too large, and more again in time. */
export class BatchSize {
  /** A batch ends at this many bytes. */
  limit: number;
  /** One of this size would be refused, and is split without asking. */
  refused = Infinity;
  private readonly full: number;
  private changedAt = 0;

  constructor(full: number) {
    this.limit = this.full = full;
  }

  stayBelow(bytes: number): void {
    this.refused = Math.min(this.refused, bytes);
    this.limit = Math.min(this.limit, Math.max(bytes / 2, SMALLEST_BYTES));
    this.changedAt = monotonicNow();
  }

  /** For when a single record turns out to have been the trouble. */
  reset(): void {
    this.limit = this.full;
    this.refused = Infinity;
  }

  regrow(): void {
    if (this.refused === Infinity || monotonicNow() - this.changedAt < REGROW_MS) return;
    this.limit = Math.min(2 * this.limit, this.full);
    this.refused = Infinity;
    if (this.limit < this.full) this.stayBelow(2 * this.limit);
  }
}
