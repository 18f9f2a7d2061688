import { type Cancel, monotonicNow, sleepSync } from "../../base/clock.ts";
import type { Entry } from "../../record/entry.ts";
import { ERROR } from "../../record/levels.ts";
import { announce, isDue, reasonOf, report } from "../../report.ts";
import type { Loss, SinkCounters } from "../counters.ts";
import { exiting } from "../exit.ts";
import type { FlushOptions } from "../sink.ts";
import { untraced } from "../untraced.ts";
import type { ExitWindow, SinkWriter, Written } from "../writer.ts";
import { Alarm, afterIfAllowed } from "./alarm.ts";
import type { Batch } from "./batch.ts";
import { Dispatcher } from "./dispatcher.ts";
import { LastDelivery, writeAtExit } from "./last-delivery.ts";
import { type DeliveryPlan, isLocal, type LocalTransport, type RemoteTransport, setbackOf } from "./plan.ts";
import type { BatchQueue } from "./queue.ts";
import { sendUntil, Waiters } from "./waiters.ts";

const CHECKPOINT_MS = 500;
/** How long one turn of the event loop may go to a local backlog. */
const SLICE_MS = 10;
/** A local reader that takes nothing for this long is stuck: neither a log call nor a finished process waits for it. */
const STUCK_MS = 1000;
/** When the engine's own step has failed, for want of stack or memory, it is taken again after this long. */
const RECOVERY_MS = 100;
const FEEDS_ITSELF = {
  reason: "reentrant",
  explanation: "they were logged during the last delivery, which would never end",
};

/** The delivery engine: takes a sink's records, decides when a batch leaves, and lets `flush` and the exit wait for it. */
export class BatchSender<Body> implements SinkWriter {
  readonly isRemote: boolean;
  readonly needsSource: boolean;
  readonly isConsole: boolean;
  readonly exportsLogs: boolean | undefined;
  readonly exitTurn: "blocks" | undefined;
  readonly drain: SinkWriter["drain"];
  private readonly plan: DeliveryPlan<Body>;
  private readonly local: LocalTransport<Body> | undefined;
  private readonly remote: RemoteTransport<Body> | undefined;
  private readonly counters: SinkCounters;
  private readonly dispatcher: Dispatcher<Body>;
  private readonly queue: BatchQueue<Body>;
  private readonly waiters = new Waiters();
  private readonly alarm = new Alarm(() => this.pump());
  private lastDelivery: LastDelivery<Body> | undefined;
  private cancelLinger: Cancel | undefined;
  /** The open batch may leave, if it has this order. */
  private dueOrder = 0;
  private checkpointAt = 0;
  private isPumping = false;

  constructor(plan: DeliveryPlan<Body>, counters: SinkCounters) {
    const { transport } = plan;
    this.plan = plan;
    this.counters = counters;
    this.dispatcher = new Dispatcher(plan, counters);
    this.queue = this.dispatcher.queue;
    if (isLocal(transport)) this.local = transport;
    else this.remote = transport;
    this.isRemote = this.remote !== undefined;
    this.needsSource = plan.needsSource ?? false;
    this.isConsole = plan.isConsole ?? false;
    this.exportsLogs = plan.exportsLogs;
    this.exitTurn = this.remote?.blocksAtExit ? "blocks" : undefined;
    this.drain = this.local || this.remote?.sendAtExit ? (window) => this.stepAtExit(window) : undefined;
    this.remote?.watchForEnd?.(() => this.sendNow());
    plan.spool?.adopt((segment, count) => {
      this.queue.recover(segment, count);
      this.alarm.set(0);
    });
  }

  write(entry: Entry): Written {
    const { queue } = this;
    if (this.exitTurn === "blocks" && exiting.isDraining) return FEEDS_ITSELF;
    this.cancelLinger ??= this.linger();
    if (queue.isFull && !this.findRoom(entry))
      return { reason: "queue_full", explanation: this.dispatcher.explanation };
    if (this.plan.beginsBatch?.(entry)) queue.seal();
    queue.add(entry);
    try {
      if (this.local) this.afterLocalWrite(entry);
      else this.afterRemoteWrite(entry);
    } catch {
      // The record is queued, and the timer that is already set will take it from here.
    }
    return "queued";
  }

  queued(): number {
    return this.queue.count;
  }

  queuedBytes(): number {
    return this.queue.bytes;
  }

  /** Sends what can go at once, without waiting for the batch to fill or for a pause of our own to end. */
  sendNow(): void {
    this.dueOrder = this.queue.open.order;
    this.dispatcher.hurry();
    this.pump();
  }

  flush(options: FlushOptions): Promise<void> | undefined {
    const { queue, dispatcher } = this;
    queue.seal();
    if (queue.batches.length === 0) return undefined;
    if (this.remote?.endsWithCaller) this.forgetEndedInvocations();
    const isKnownAbsent = dispatcher.backoff.setback?.cause === "unreachable";
    const flushed = this.waiters.add(queue.open.order - 1, options, isKnownAbsent);
    this.sendNow();
    if (!this.remote?.endsWithCaller) return flushed;
    return sendUntil(flushed, () => this.pump(true)).then(() => {
      if (queue.count > 0) this.cancelLinger ??= this.linger();
    });
  }

  strand(): Loss {
    const { queue, dispatcher, counters } = this;
    const { explanation } = dispatcher;
    const spooled = queue.secure();
    this.plan.spool?.release();
    this.plan.transport.beforeEnd?.();
    if (spooled > 0 && isDue(`${counters.name} spooled`)) {
      announce(`sink "${counters.name}" left ${spooled} of its records in the spool for the next run: ${explanation}`);
    }
    return { count: queue.batches.reduce((sum, { count }) => sum + count, 0) - spooled, explanation };
  }

  discard(): void {
    for (const batch of this.dispatcher.inFlight) this.dispatcher.recall(batch);
    this.queue.clear();
    this.lastDelivery = undefined;
    this.plan.transport.abandon?.();
    this.waiters.progress([]);
  }

  resume(): void {
    this.lastDelivery = undefined;
    this.plan.spool?.reclaim();
    this.alarm.set(0);
  }

  close(): unknown {
    this.cancelTimers();
    this.plan.spool?.close();
    return this.plan.transport.close?.();
  }

  private stepAtExit(window: ExitWindow): boolean {
    const { dispatcher, local, remote } = this;
    if (local) return this.isPumping || writeAtExit(dispatcher, local, window);
    if (!this.lastDelivery) this.plan.beforeExit?.();
    this.lastDelivery ??= new LastDelivery(dispatcher, remote as RemoteTransport<Body>, window);
    return this.lastDelivery.step(window);
  }

  private findRoom(entry: Entry): boolean {
    const { queue, dispatcher } = this;
    if (this.plan.waits) this.waitForReader(() => !queue.isFull);
    if (dispatcher.hasSuspects) queue.makeRoom(false, dispatcher.explanation);
    if (entry.level.severity >= ERROR.severity) queue.makeRoom(true, dispatcher.explanation);
    return !queue.isFull;
  }

  private afterLocalWrite(entry: Entry): void {
    const { queue, plan } = this;
    const { isBatchFull } = queue;
    if (!plan.isUrgent?.(entry) && !isBatchFull) return;
    if (isBatchFull) queue.seal();
    this.dueOrder = queue.open.order;
    // Timers do not run during a synchronous burst, so the burst itself keeps a reader that is behind fed.
    if (this.isBlocked && (isBatchFull || entry.level.severity >= ERROR.severity)) this.dispatcher.hurry();
    this.pump();
    if (plan.waits === "always") this.waitForReader(() => queue.count === 0);
  }

  private afterRemoteWrite({ time }: Entry): void {
    const { queue } = this;
    if (queue.isBatchFull) {
      queue.seal();
      // In a later turn, so that a crash or an exit in this one finds nothing half sent.
      this.alarm.set(0);
    }
    if (this.remote?.isEnding) queueMicrotask(() => queue.open.count > 0 && this.sendNow());
    // A busy process may not reach its timers for seconds.
    if (this.plan.spool && Math.abs(time - this.checkpointAt) >= CHECKPOINT_MS) {
      this.checkpointAt = time;
      queue.checkpoint();
    }
  }

  private get isBlocked(): boolean {
    return this.dispatcher.backoff.setback?.cause === "blocked";
  }

  private get isReaderAlive(): boolean {
    return this.isBlocked && monotonicNow() - this.dispatcher.backoff.failingSince < STUCK_MS;
  }

  private waitForReader(isDone: () => boolean): void {
    const { dispatcher } = this;
    if (this.isPumping || (dispatcher.backoff.pauseMs > 0 && !this.isReaderAlive)) return;
    this.isPumping = true;
    try {
      while (
        !isDone() &&
        (dispatcher.writeNext(this.local as LocalTransport<Body>, true, true) || this.isReaderAlive)
      ) {
        sleepSync(dispatcher.backoff.pauseMs);
      }
    } finally {
      this.isPumping = false;
    }
  }

  private linger(): Cancel | undefined {
    const { linger, spool } = this.plan;
    if (typeof linger === "number")
      return afterIfAllowed(spool ? Math.min(linger, CHECKPOINT_MS) : linger, this.onLingered);
    linger(this.onLingered);
    return keepWaiting;
  }

  private readonly onLingered = (): void => {
    this.cancelLinger = undefined;
    this.dueOrder = this.queue.open.order;
    this.pump();
    this.guarded(() => this.queue.checkpoint());
  };

  private cancelTimers(): void {
    this.cancelLinger?.();
    this.cancelLinger = undefined;
    this.alarm.cancel();
  }

  /** An edge runtime drops the timers and requests of an invocation that has ended, and they never settle. */
  private forgetEndedInvocations(): void {
    this.cancelTimers();
    const sentBefore = monotonicNow() - (this.remote?.endsWithCaller?.afterMs ?? 0);
    for (const batch of this.dispatcher.inFlight)
      if ((batch.sentAt as number) < sentBefore) this.dispatcher.recall(batch);
  }

  private guarded(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.alarm.set(RECOVERY_MS);
      report(`${this.counters.name} step`, `sink "${this.counters.name}" will try again: ${reasonOf(error)}`, error);
    }
  }

  /** Sends what may go now. Where requests end with their caller, waiting flushes alone start them. */
  private pump(maySend = !this.remote?.endsWithCaller || this.waiters.size === 0): Promise<void>[] {
    const started: Promise<void>[] = [];
    if (this.isPumping) return started;
    this.isPumping = true;
    try {
      this.guarded(() => {
        if (this.local) this.writeSome(this.local);
        else if (maySend) this.sendSome(started);
        const { pauseMs } = this.dispatcher;
        if (pauseMs < Infinity) this.alarm.set(pauseMs, this.isReaderAlive || this.local?.holdsUpOthers);
        this.waiters.progress(this.queue.batches);
      });
    } finally {
      this.isPumping = false;
    }
    return started;
  }

  private get isOpenBatchDue(): boolean {
    return this.dueOrder === this.queue.open.order;
  }

  private writeSome(transport: LocalTransport<Body>): void {
    const { dispatcher, queue } = this;
    if (dispatcher.backoff.pauseMs > 0) return;
    const sliceEnd = queue.batches.length > 1 ? monotonicNow() + SLICE_MS : Infinity;
    while (dispatcher.writeNext(transport, this.isOpenBatchDue, false) && queue.count > 0) {
      if (monotonicNow() > sliceEnd) return void this.alarm.set(0, true);
    }
    if (dispatcher.backoff.setback?.cause === "unreachable") this.waiters.unreachable();
  }

  private sendSome(started: Promise<void>[]): void {
    const next = () => this.dispatcher.dispatch(this.isOpenBatchDue);
    for (let batch = next(); batch; batch = next()) started.push(this.send(batch));
  }

  private async send(batch: Batch<Body> & { body: Body }): Promise<void> {
    const { dispatcher, waiters } = this;
    const { attempts } = batch;
    const outcome = await (async () => untraced(() => (this.remote as RemoteTransport<Body>).send(batch.body)))().catch(
      setbackOf,
    );
    // It was recalled meanwhile.
    if (batch.sentAt === undefined || batch.attempts !== attempts) return;
    this.guarded(() => dispatcher.land(batch, outcome, waiters.size > 0));
    const cause = dispatcher.backoff.setback?.cause;
    if ((cause === "unreachable" || cause === "silent") && dispatcher.inFlight.size === 0) waiters.unreachable();
    this.pump();
  }
}

const keepWaiting: Cancel = () => {};
