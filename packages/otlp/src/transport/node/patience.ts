import { after, type Cancel, monotonicNow } from "@spanlog/core/internal";
import type { Failure, Reply } from "../poster.ts";

/** One request on its way. */
export interface Attempt {
  /** Never rejects. */
  readonly reply: Promise<Reply>;
  /** Whether all of it has left the process. */
  isSent(): boolean;
  /** Goes on waiting, without keeping the process alive. */
  release(): void;
  /** Ends it, and so settles `reply`. */
  abandon(silence: Failure): void;
}

/**
 * Runs `task` once `delayMs` have passed since `since()`, which may move on. It first lets the event loop read what has
 * arrived: after a blocked loop, timers run before a reply that has been waiting all along.
 */
function afterQuiet(delayMs: number, since: () => number, task: () => void): Cancel {
  const check = (): void => {
    const remainingMs = since() + delayMs - monotonicNow();
    if (remainingMs > 0) cancel = after(remainingMs, checkNextTurn);
    else task();
  };
  const checkNextTurn = (): void => {
    cancel = after(1, check);
  };
  let cancel = after(delayMs, checkNextTurn);
  return () => cancel();
}

/** How long the requests to one endpoint may take, and how long they may keep the process alive. */
export class Patience {
  private answeredAt = 0;
  /** Doubles when a request is given up for holding the process, so that a connection which is slow succeeds next time. */
  private factor = 1;

  get hasBeenAnswered(): boolean {
    return this.answeredAt > 0;
  }

  /**
   * Starts a request, and gives its reply. It keeps the process alive until the endpoint has answered nothing for
   * `holdMs`. `start` is told how long connecting may take.
   */
  async wait(timeoutMs: number, holdMs: number, start: (connectMs: number) => Attempt): Promise<Reply> {
    const { factor } = this;
    const began = monotonicNow();
    const heldMs = factor * holdMs;
    const attempt = start(Math.min(heldMs, timeoutMs));
    const giveUp = (ms: number): void => attempt.abandon({ failure: "silent", message: `waited ${Math.round(ms)} ms` });
    const cancelTimeout = afterQuiet(
      timeoutMs,
      () => began,
      () => giveUp(timeoutMs),
    );
    // A connect or write that is still pending holds the event loop even on a socket that does not.
    const letGo = (): void => (attempt.isSent() ? attempt.release() : giveUp(heldMs));
    const cancelHold = afterQuiet(heldMs, () => Math.max(began, this.answeredAt), letGo);
    const reply = await attempt.reply;
    cancelTimeout();
    cancelHold();
    if (!("failure" in reply)) this.answeredAt = monotonicNow();
    else if (!attempt.isSent() && monotonicNow() - began >= 0.9 * heldMs) this.factor = 2 * factor;
    return reply;
  }
}
