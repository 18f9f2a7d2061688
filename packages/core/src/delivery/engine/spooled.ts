import type { Batch } from "./batch.ts";
import type { Spool } from "./plan.ts";

/** The copies on disk of a queue's batches. No copy is removed before its records are settled or stored elsewhere. */
export class SpooledBatches<Body> {
  private readonly spool: Spool<Body>;
  /** How many batches beyond the first rely on a segment. The parts of one share it if they cannot have their own. */
  private readonly sharers = new Map<string, number>();

  constructor(spool: Spool<Body>) {
    this.spool = spool;
  }

  /** Gives a batch a file with exactly its records, if it has none and the disk allows. */
  save(batch: Batch<Body>, body: Body): void {
    const isShared = batch.segment !== undefined && this.sharers.has(batch.segment);
    if (batch.saved === batch.count && !isShared) return;
    const segment = this.spool.save(body, batch.count, isShared ? undefined : batch.segment);
    if (!segment) return;
    if (isShared) this.remove(batch);
    batch.segment = segment;
    batch.saved = batch.count;
  }

  /** Stores a part of `whole`, before that is removed. */
  savePart(part: Batch<Body>, whole: Batch<Body>): void {
    if (!whole.segment) return;
    part.segment = whole.segment;
    part.saved = whole.saved === whole.count ? part.count : 0;
    this.sharers.set(whole.segment, (this.sharers.get(whole.segment) ?? 0) + 1);
    this.save(part, part.body as Body);
  }

  remove({ segment }: Batch<Body>): void {
    if (!segment) return;
    const others = this.sharers.get(segment) ?? 0;
    if (others === 0) this.spool.remove(segment);
    else if (others === 1) this.sharers.delete(segment);
    else this.sharers.set(segment, others - 1);
  }
}
