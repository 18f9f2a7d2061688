import type { SinkCounters } from "@spanlog/core/internal";
import { announce, isDue, meters, monotonicNow } from "@spanlog/core/internal";
import type { LoadedBatch } from "./batch.ts";
import { Health, type Setback } from "./health.ts";
import { BatchQueue } from "./queue.ts";
import type { Route } from "./route.ts";
import type { Reply } from "./transport.ts";
import { judge, shownUrl } from "./verdict.ts";

const MAX_IN_FLIGHT = 8;
/** An outage is announced once it has lasted this long; a shorter one costs nothing and is nobody's concern. */
const OUTAGE_MS = 5000;
/** The longest backoff while a flush or an exit is waiting. */
const HURRIED_PAUSE_MS = 250;
/** Some servers hang up on a body that is too large, before their 413 can be read. */
const BREAKS_BEFORE_SPLIT = 3;
const LARGE_BODY_BYTES = 32 * 1024;
const DROP_REASONS = { delivered: "rejected", "too-large": "too_large", refused: "refused" };

/** A sink's batches, waiting and in flight, and what each reply does to them. It sends nothing itself. */
export class Depot {
  readonly queue: BatchQueue;
  readonly health = new Health();
  /** Each batch in flight, with the time it left. */
  readonly inFlight = new Map<LoadedBatch, number>();
  private readonly route: Route;
  private readonly counters: SinkCounters;
  private hasAnnouncedOutage = false;

  constructor(route: Route, counters: SinkCounters) {
    this.route = route;
    this.counters = counters;
    this.queue = new BatchQueue(route.codec, route, counters, route.spool, () => this.explain());
  }

  /** The next batch, now in flight, if one may leave. While the endpoint fails, a single one finds out if it is back. */
  dispatch(): LoadedBatch | undefined {
    const batch = this.hasFreeSlot ? this.queue.take() : undefined;
    if (batch) this.inFlight.set(batch, monotonicNow());
    return batch;
  }

  get hasFreeSlot(): boolean {
    return this.inFlight.size < (this.health.setback ? 1 : MAX_IN_FLIGHT);
  }

  /** The order of the oldest batch that is not settled. */
  get oldestOrder(): number {
    return Math.min(this.queue.waiting[0]?.order ?? Infinity, ...[...this.inFlight.keys()].map(({ order }) => order));
  }

  /** Counts, splits or requeues a batch in flight. `isHurried` says that somebody is waiting for it. */
  settle(batch: LoadedBatch, reply: Reply, isHurried: boolean): void {
    const { queue, counters } = this;
    const seconds = (monotonicNow() - (this.inFlight.get(batch) as number)) / 1000;
    this.inFlight.delete(batch);
    const verdict = judge(reply, this.route.codec, this.route.connection);
    for (const meter of meters) meter.exportEnded(counters.name, seconds, verdict.kind === "delivered");
    if (verdict.kind === "retry") {
      this.retry(batch, verdict, isHurried);
      return;
    }
    this.health.answered();
    if (verdict.kind === "too-large" && batch.count > 1) {
      queue.stayBelow(batch.body.length);
      queue.split(batch);
      return;
    }
    queue.remove(batch);
    // At exit, an earlier request may still be reading the same bytes.
    if (!counters.isEnding) queue.slabs.recycle(batch.body);
    const lost = verdict.kind === "delivered" ? Math.min(Math.max(verdict.rejected, 0), batch.count) : batch.count;
    counters.delivered += batch.count - lost;
    counters.drop(DROP_REASONS[verdict.kind], lost, verdict.explanation);
  }

  /** Stops waiting for the batches that left at least `ageMs` ago, and queues them again. */
  recall(ageMs: number): void {
    for (const [batch, began] of this.inFlight) {
      if (monotonicNow() - began < ageMs) continue;
      this.inFlight.delete(batch);
      this.queue.putBack(batch);
    }
  }

  announceOutage(): void {
    const { setback, failingSince } = this.health;
    const sink = `sink "${this.counters.name}"`;
    if (!setback && this.hasAnnouncedOutage) {
      this.hasAnnouncedOutage = false;
      announce(`${sink} has reached ${shownUrl(this.route.connection.url)} again`);
    } else if (setback && !this.hasAnnouncedOutage && monotonicNow() - failingSince >= OUTAGE_MS) {
      this.hasAnnouncedOutage = isDue(`${sink} outage`);
      if (this.hasAnnouncedOutage) announce(`${sink} is holding its records and retrying: ${this.explain()}`);
    }
  }

  /** Drops for `reason` all that is left, except what the spool keeps. */
  giveUp(reason: string): void {
    const explanation = this.explain();
    this.recall(0);
    const spooled = this.queue.abandon(reason, explanation);
    if (spooled === 0 || !isDue(`${this.counters.name} spooled`)) return;
    announce(
      `sink "${this.counters.name}" left ${spooled} of its records in the spool for the next run: ${explanation}`,
    );
  }

  private retry(batch: LoadedBatch, setback: Setback, isHurried: boolean): void {
    this.health.failed(setback, isHurried ? HURRIED_PAUSE_MS : undefined);
    if (setback.cause === "broken") batch.breaks++;
    const maySplit = batch.count > 1 && batch.body.length > LARGE_BODY_BYTES;
    if (maySplit && batch.breaks >= BREAKS_BEFORE_SPLIT) this.queue.split(batch);
    else this.queue.putBack(batch);
  }

  private explain(): string {
    const { setback } = this.health;
    if (setback?.cause === "unreachable") return `${setback.explanation}. ${this.route.advice}`;
    return setback?.explanation ?? `${shownUrl(this.route.connection.url)} did not take them in time`;
  }
}
