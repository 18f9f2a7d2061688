import { monotonicNow } from "../../base/clock.ts";
import { requireStack } from "../../base/stack.ts";
import { announce, isDue, report } from "../../report.ts";
import type { SinkCounters } from "../counters.ts";
import { meters } from "../meters.ts";
import { Backoff } from "./backoff.ts";
import { type Batch, isStuck } from "./batch.ts";
import { DELIVERED, type DeliveryPlan, isLocal, type LocalTransport, type Outcome, type Setback } from "./plan.ts";
import { BatchQueue } from "./queue.ts";

/** An outage is announced once it has lasted this long; a shorter one costs nothing and is nobody's concern. */
const OUTAGE_MS = 5000;
/** Some servers hang up on a body that is too large, or call it a passing fault. */
const FAILURES_BEFORE_SPLIT = 3;
const LARGE_BATCH_BYTES = 32 * 1024;
const UNREADABLE_SPOOL: Setback = { kind: "retry", cause: "failed", explanation: "the spool cannot be read just now" };

/**
 * Picks the batch that goes next, and acts on each outcome. It sends nothing itself.
 *
 * While the receiver fails, one batch at a time finds out if it is back: the oldest and the newest by turns. A batch
 * that fails while others get through is a suspect. Suspects have a backoff of their own, so that they hold up no
 * other, and are halved until the records that fail stand alone.
 */
export class Dispatcher<Body> {
  readonly queue: BatchQueue<Body>;
  readonly backoff = new Backoff();
  readonly inFlight = new Set<Batch<Body>>();
  /** When a remote receiver last answered with anything but a setback. */
  answeredAt = -Infinity;
  private readonly suspects = new Backoff();
  private readonly plan: DeliveryPlan<Body>;
  private readonly counters: SinkCounters;
  private readonly isOrdered: boolean;
  private hasAnnouncedOutage = false;
  /** Spares a full queue a search at each record. */
  private hasHadSuspects = false;

  constructor(plan: DeliveryPlan<Body>, counters: SinkCounters) {
    this.plan = plan;
    this.counters = counters;
    this.queue = new BatchQueue(plan, counters);
    this.isOrdered = plan.isOrdered ?? isLocal(plan.transport);
  }

  /** How long until a batch may leave; Infinity if none is waiting for time to pass. */
  get pauseMs(): number {
    const own = this.backoff.pauseMs;
    if (own > 0) return own;
    // A pause may have ended since a batch was last asked for, and then no outcome will come to ask again.
    const isIdle = this.inFlight.size === 0;
    if (isIdle && this.queue.batches.some((batch) => !batch.isSuspect)) return 0;
    return this.hasSuspects ? this.suspects.pauseMs || (isIdle ? 0 : Infinity) : Infinity;
  }

  get hasSuspects(): boolean {
    return this.hasHadSuspects && this.queue.batches.some((batch) => batch.isSuspect);
  }

  /** Why records are left, or find no room. */
  get explanation(): string {
    return (this.backoff.setback ?? this.suspects.setback)?.explanation ?? this.plan.tooSlow;
  }

  hurry(): void {
    this.backoff.hurry();
    this.suspects.hurry();
  }

  /** The next batch, now in flight, if one may leave. The open batch goes on filling unless `takesOpen`. */
  dispatch(takesOpen: boolean): (Batch<Body> & { body: Body }) | undefined {
    const { queue, backoff } = this;
    if (backoff.pauseMs > 0 || this.inFlight.size >= (backoff.setback ? 1 : (this.plan.maxInFlight ?? 1))) return;
    for (let batch = this.pick(takesOpen); batch; batch = this.pick(takesOpen)) {
      if (batch.body === undefined) {
        if (!this.load(batch)) return;
      } else if (batch.count > 1 && this.plan.encoder.sizeOf(batch.body) >= queue.size.refused) queue.split(batch);
      else {
        batch.sentAt = monotonicNow();
        batch.attempts++;
        this.inFlight.add(batch);
        return batch as Batch<Body> & { body: Body };
      }
    }
  }

  /** Stops waiting for a batch's outcome, and has it sent again. */
  recall(batch: Batch<Body>): void {
    this.inFlight.delete(batch);
    batch.sentAt = undefined;
  }

  /** Acts on the outcome of a batch in flight. `isHurried` says that somebody is waiting for it. */
  land(batch: Batch<Body>, outcome: Outcome, isHurried: boolean): void {
    const now = monotonicNow();
    const seconds = (now - (batch.sentAt as number)) / 1000;
    this.recall(batch);
    if (outcome.kind !== "retry") this.answeredAt = now;
    this.settle(batch, outcome, isHurried);
    for (const meter of meters) meter.exportEnded(this.counters.name, seconds, outcome.kind === "delivered");
  }

  /** Writes the oldest batch to a local transport. False if there was none, or it is not through. */
  writeNext(transport: LocalTransport<Body>, takesOpen: boolean, isPressing: boolean): boolean {
    const { queue } = this;
    if (takesOpen && queue.batches.length === 0) queue.seal();
    const batch = queue.batches[0];
    if (!batch) return false;
    batch.attempts++;
    const outcome = transport.write(batch.body as Body, batch.from, isPressing);
    this.settle(batch, outcome, isPressing);
    return outcome.kind !== "retry";
  }

  /** A file that cannot be read is a suspect until it can, so that it holds up no other batch. */
  private load(batch: Batch<Body>): boolean {
    const isLoaded = this.queue.load(batch);
    if (isLoaded && batch.isSuspect) this.suspects.succeeded();
    if (!isLoaded) this.suspects.failed(UNREADABLE_SPOOL, false);
    batch.isSuspect = !isLoaded;
    batch.failures = isLoaded ? 0 : batch.failures + 1;
    this.hasHadSuspects ||= batch.isSuspect;
    return isLoaded;
  }

  private pick(takesOpen: boolean): Batch<Body> | undefined {
    const { queue, backoff } = this;
    const isReady = (batch: Batch<Body>): boolean => batch.sentAt === undefined && !batch.isSuspect;
    const oldest = queue.batches.find(isReady);
    const isProbe = !this.isOrdered && oldest !== undefined && oldest.failures >= 2 && backoff.failures % 2 === 0;
    // With one request at a time, a steady flow of new batches must not keep the suspects from their turn.
    const suspect = backoff.setback && oldest ? undefined : this.nextSuspect();
    if (suspect || (oldest && !isProbe)) return suspect ?? oldest;
    if (takesOpen) queue.seal();
    return queue.batches.findLast(isReady);
  }

  private nextSuspect(): Batch<Body> | undefined {
    if (this.suspects.pauseMs > 0 || [...this.inFlight].some((batch) => batch.isSuspect)) return undefined;
    let next: Batch<Body> | undefined;
    for (const batch of this.queue.batches)
      if (batch.isSuspect && batch.failures < (next?.failures ?? Infinity)) next = batch;
    return next;
  }

  private settle(batch: Batch<Body>, outcome: Outcome, isHurried: boolean): void {
    const { queue, backoff } = this;
    const { count } = batch;
    const sent = outcome.kind === "delivered" ? (outcome.rejected ? 0 : count) : "sent" in outcome && outcome.sent;
    if (sent) queue.deliver(batch, sent);
    if (sent || outcome.kind !== "retry" || outcome.hasMoved) backoff.succeeded();
    if (outcome.kind === "retry") this.retry(batch, outcome, isHurried);
    else if (outcome !== DELIVERED) this.conclude(batch, outcome);
    if (batch.isSuspect && batch.count === 0) this.suspects.succeeded();
    // After an earlier attempt, or at exit, a request may still be reading the same bytes.
    if (batch.count === 0 && batch.attempts === 1 && !this.counters.isEnding)
      this.plan.encoder.recycle?.(batch.body as Body);
    if (outcome.kind === "delivered") queue.size.regrow();
    if (!this.counters.isEnding) this.announceOutage();
  }

  private conclude(batch: Batch<Body>, outcome: Exclude<Outcome, Setback>): void {
    const { queue } = this;
    requireStack();
    if (outcome.kind === "refused") {
      queue.drop(batch, batch.count, outcome.reason ?? "refused", outcome.explanation, outcome.error);
    } else if (outcome.kind === "delivered") {
      const { rejected = 0, explanation = "" } = outcome;
      const lost = Math.min(rejected, batch.count);
      if (rejected === 0 && explanation)
        report(`${this.counters.name} warning`, `sink "${this.counters.name}": ${explanation}`);
      if (batch.count > lost) queue.deliver(batch, batch.count - lost);
      if (lost > 0) queue.drop(batch, lost, "rejected", explanation);
    } else if (batch.count > 1) {
      queue.size.stayBelow(this.plan.encoder.sizeOf(batch.body as Body));
      queue.split(batch);
    } else {
      queue.size.reset();
      queue.drop(batch, 1, "too_large", outcome.explanation);
    }
  }

  private retry(batch: Batch<Body>, setback: Setback, isHurried: boolean): void {
    const mayBeItsFault = !this.isOrdered && (setback.cause === "failed" || setback.cause === "silent");
    if (mayBeItsFault) {
      batch.isSuspect ||= batch.failures > 0 && this.answeredAt > batch.failedAt;
      this.hasHadSuspects ||= batch.isSuspect;
      batch.failures++;
      batch.failedAt = monotonicNow();
    }
    (mayBeItsFault && batch.isSuspect ? this.suspects : this.backoff).failed(
      setback,
      isHurried || this.isNarrowing(batch),
    );
    const isLarge = batch.failures >= FAILURES_BEFORE_SPLIT && batch.bytes > LARGE_BATCH_BYTES;
    if (mayBeItsFault && batch.count > 1 && (batch.isSuspect || isLarge)) this.queue.split(batch);
  }

  /** Halving a suspect is progress, for as long as the receiver takes other batches. */
  private isNarrowing(batch: Batch<Body>): boolean {
    return batch.isSuspect && batch.count > 1 && monotonicNow() - this.answeredAt < OUTAGE_MS;
  }

  private announceOutage(): void {
    const { setback, failingSince } = this.backoff;
    if (!setback && !this.hasAnnouncedOutage && !this.suspects.setback) return;
    const sink = `sink "${this.counters.name}"`;
    if (!setback && this.hasAnnouncedOutage) {
      this.hasAnnouncedOutage = false;
      announce(`${sink} has reached its destination again`);
    } else if (setback && setback.cause !== "blocked" && !this.hasAnnouncedOutage) {
      this.hasAnnouncedOutage = monotonicNow() - failingSince >= OUTAGE_MS && isDue(`${sink} outage`);
      if (this.hasAnnouncedOutage) announce(`${sink} is holding its records and retrying: ${setback.explanation}`);
    } else if (!setback && this.suspects.setback && this.queue.batches.some(isStuck)) {
      report(`${sink} stuck`, `${sink} keeps retrying a record that fails while others arrive: ${this.explanation}`);
    }
  }
}
