import { after, type Cancel, monotonicNow } from "../../base/clock.ts";

/** An edge runtime allows no timer outside a request; what is logged there leaves with the next request's records. */
export function afterIfAllowed(delayMs: number, task: () => void, keepAlive = false): Cancel | undefined {
  try {
    return after(delayMs, task, keepAlive);
  } catch {
    return undefined;
  }
}

/** Runs one task at the earliest of the times that it is set for. */
export class Alarm {
  private readonly task: () => void;
  private cancelTimer: Cancel | undefined;
  private ringsAt = Infinity;

  constructor(task: () => void) {
    this.task = task;
  }

  set(delayMs: number, keepAlive = false): void {
    const ringsAt = monotonicNow() + delayMs;
    if (this.cancelTimer && this.ringsAt <= ringsAt + 1) return;
    const earlier = this.cancelTimer;
    this.cancelTimer = afterIfAllowed(Math.ceil(delayMs), this.ring, keepAlive);
    this.ringsAt = ringsAt;
    earlier?.();
  }

  cancel(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }

  private readonly ring = (): void => {
    this.cancelTimer = undefined;
    this.task();
  };
}
