import { monotonicNow } from "../../base/clock.ts";
import type { Setback } from "./plan.ts";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
/** The longest pause while a flush or an exit is waiting. */
const HURRIED_PAUSE_MS = 250;
/** A local reader that is behind may catch up at any moment, and asking costs one system call. */
const FIRST_BLOCKED_MS = 1;
const LONGEST_BLOCKED_MS = 50;

/** How attempts have been going, and when to make the next. Times are on the monotonic clock. */
export class Backoff {
  /** The latest failure; undefined while attempts succeed. */
  setback: Setback | undefined;
  failingSince = 0;
  /** Failures in a row. */
  failures = 0;
  /** Our own pause, which a flush or an exit may cut short. */
  private backOffUntil = 0;
  /** The receiver's, such as `Retry-After`, which nothing cuts short. */
  private askedToWaitUntil = 0;

  get pauseMs(): number {
    const until = Math.max(this.backOffUntil, this.askedToWaitUntil);
    return until === 0 ? 0 : Math.max(0, until - monotonicNow());
  }

  succeeded(): void {
    this.setback = undefined;
    this.failures = this.backOffUntil = 0;
  }

  /** Backs off exponentially. Jitter keeps a fleet from coming back all at once. */
  failed(setback: Setback, isHurried: boolean): void {
    const now = monotonicNow();
    if (!this.setback) this.failingSince = now;
    this.setback = setback;
    if (setback.afterMs) this.askedToWaitUntil = Math.max(this.askedToWaitUntil, now + setback.afterMs);
    // Requests that were in flight together fail together, and count as one failure.
    if (now < this.backOffUntil) return;
    const [firstMs, longestMs] =
      setback.cause === "blocked"
        ? [FIRST_BLOCKED_MS, LONGEST_BLOCKED_MS]
        : [FIRST_PAUSE_MS, isHurried ? HURRIED_PAUSE_MS : LONGEST_PAUSE_MS];
    this.backOffUntil = now + Math.min(firstMs * 2 ** this.failures++, longestMs) * (0.5 + Math.random() / 2);
  }

  /** Allows one attempt now, unless the receiver asked for a pause. */
  hurry(): void {
    this.backOffUntil = 0;
  }
}
