import { monotonicNow } from "../../base/clock.ts";
import { exitTimeoutMs } from "../exit.ts";
import type { ExitWindow } from "../writer.ts";
import { type Batch, isStuck } from "./batch.ts";
import type { Dispatcher } from "./dispatcher.ts";
import { type LocalTransport, type Poll, type RemoteTransport, type Setback, setbackOf } from "./plan.ts";

/** A receiver that has already been silent for a whole deadline gets this long. */
const LAST_CHANCE_MS = 400;
/** How much of the time goes to hearing replies to requests in flight. Those not heard are sent again. */
const LISTENING_SHARE = 0.25;
/** How long one step may go on writing, before the other sinks have their turn. */
const STEP_MS = 10;

/** One step at exit for a local transport. True once further steps are of no use. */
export function writeAtExit<Body>(
  dispatcher: Dispatcher<Body>,
  transport: LocalTransport<Body>,
  window: ExitWindow,
): boolean {
  // A file takes everything at once, so even after the deadline it is offered what a step can write.
  const until = monotonicNow() + (window.isOver ? 10 * STEP_MS : STEP_MS);
  while (dispatcher.writeNext(transport, true, true) && monotonicNow() < until);
  return dispatcher.queue.count === 0 || dispatcher.backoff.setback?.cause === "unreachable";
}

/** The delivery at exit to a remote receiver, as steps that poll. */
export class LastDelivery<Body> {
  private readonly dispatcher: Dispatcher<Body>;
  private readonly transport: RemoteTransport<Body>;
  private readonly polls = new Map<Batch<Body>, { readonly poll: Poll; readonly until: number }>();
  /** Earlier than the process's, for a receiver that has had its time. */
  private deadline: number;
  private isHopeless = false;

  constructor(dispatcher: Dispatcher<Body>, transport: RemoteTransport<Body>, { deadline }: ExitWindow) {
    this.dispatcher = dispatcher;
    this.transport = transport;
    const now = monotonicNow();
    const wasSilent = this.wasSilent(now);
    this.deadline = wasSilent ? Math.min(deadline, now + LAST_CHANCE_MS) : deadline;
    const until = wasSilent ? now : now + LISTENING_SHARE * (deadline - now);
    for (const batch of [...dispatcher.inFlight]) {
      const poll = orSetback(() => transport.hearAtExit?.(batch.body as Body));
      if (typeof poll === "function") this.polls.set(batch, { poll, until });
      else dispatcher.recall(batch);
    }
    dispatcher.queue.seal();
    dispatcher.hurry();
  }

  /** True once further steps are of no use. */
  step(window: ExitWindow): boolean {
    const { dispatcher } = this;
    this.collect(window);
    const now = monotonicNow();
    if (!this.isHopeless && now < this.deadline) this.send({ ...window, deadline: this.deadline });
    if (this.polls.size > 0) return false;
    const isOutOfTime = now + dispatcher.backoff.pauseMs >= this.deadline;
    return this.isHopeless || isOutOfTime || dispatcher.queue.batches.every(isStuck);
  }

  private wasSilent(now: number): boolean {
    const { backoff, inFlight, answeredAt } = this.dispatcher;
    const sentAt = Math.min(...[...inFlight].map((batch) => batch.sentAt as number));
    return backoff.setback?.cause === "silent" || now - Math.max(sentAt, answeredAt) >= 0.9 * exitTimeoutMs();
  }

  private collect(window: ExitWindow): void {
    for (const [batch, { poll, until }] of this.polls) {
      const isOver = window.isOver || monotonicNow() >= Math.min(until, this.deadline);
      const outcome = orSetback(() => poll(isOver));
      if (outcome || isOver) this.polls.delete(batch);
      // A retry that ran out of time says less than the failure before it, which stays the reason for the loss.
      const isCutShort = outcome?.kind === "retry" && outcome.cause === "silent" && monotonicNow() >= this.deadline;
      if (isCutShort && this.dispatcher.backoff.setback) this.dispatcher.recall(batch);
      else if (outcome) this.dispatcher.land(batch, outcome, true);
      else if (isOver) this.dispatcher.recall(batch);
      if (outcome?.kind === "delivered") this.deadline = window.deadline;
      if (outcome) this.isHopeless = outcome.kind === "retry" && outcome.cause === "unreachable";
    }
  }

  private send(window: ExitWindow): void {
    const { dispatcher, transport } = this;
    for (let batch = dispatcher.dispatch(true); batch; batch = dispatcher.dispatch(true)) {
      const { body } = batch;
      const isLast = dispatcher.queue.batches.length === dispatcher.inFlight.size;
      const started = orSetback(() => transport.sendAtExit?.(body, window, isLast) as Poll);
      this.polls.set(batch, { poll: typeof started === "function" ? started : () => started, until: Infinity });
      if (transport.blocksAtExit) return;
    }
  }
}

function orSetback<T>(step: () => T): T | Setback {
  try {
    return step();
  } catch (error) {
    return setbackOf(error);
  }
}
