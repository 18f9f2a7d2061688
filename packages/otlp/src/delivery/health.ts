import { monotonicNow } from "@spanlog/core/internal";
import type { Verdict } from "./verdict.ts";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;

export type Setback = Extract<Verdict, { kind: "retry" }>;

/** How the endpoint has been doing, and when to try it next. Times are on the monotonic clock. */
export class Health {
  /** The latest failure; undefined while the endpoint answers. */
  setback: Setback | undefined;
  failingSince = 0;
  answeredAt = -Infinity;
  /** Our own backoff, which a flush or an exit may cut short. */
  private backOffUntil = 0;
  /** The server's `Retry-After`, which nothing cuts short. */
  private askedToWaitUntil = 0;
  private failures = 0;

  get pauseMs(): number {
    return Math.max(0, Math.max(this.backOffUntil, this.askedToWaitUntil) - monotonicNow());
  }

  answered(): void {
    this.setback = undefined;
    this.answeredAt = monotonicNow();
    this.failures = this.backOffUntil = 0;
  }

  /** Backs off exponentially, with jitter, for `longestMs` at most. */
  failed(setback: Setback, longestMs: number = LONGEST_PAUSE_MS): void {
    const now = monotonicNow();
    if (!this.setback) this.failingSince = now;
    this.setback = setback;
    this.askedToWaitUntil = Math.max(this.askedToWaitUntil, now + (setback.afterMs ?? 0));
    // Requests that were in flight together fail together, and count as one failure.
    if (now < this.backOffUntil) return;
    const ceilingMs = Math.min(FIRST_PAUSE_MS * 2 ** this.failures++, longestMs);
    this.backOffUntil = now + ceilingMs * (0.5 + Math.random() / 2);
  }

  /** Allows one attempt now, unless the server asked for a pause. */
  hurry(): void {
    this.backOffUntil = 0;
  }
}
