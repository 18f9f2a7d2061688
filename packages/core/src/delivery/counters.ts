import { hasStack } from "../base/stack.ts";
import { announce, isDue } from "../report.ts";

/** One sink's account. At all times, `accepted = delivered + queued + the sum of dropped`. */
export interface SinkStats {
  readonly name: string;
  readonly accepted: number;
  readonly delivered: number;
  readonly queued: number;
  /** Lost records, by reason. */
  readonly dropped: Readonly<Record<string, number>>;
}

/** Records that are lost, and what the operator should read of it. */
export interface Loss {
  readonly count: number;
  readonly explanation: string;
}

/** Counts what becomes of a sink's records, and tells the operator of losses. Only the core may change it. */
export class SinkCounters {
  name: string;
  accepted = 0;
  delivered = 0;
  readonly dropped: Record<string, number> = {};
  /** Set while the sink makes its last delivery: losses then wait for `summarise`, so that they cost one line. */
  isEnding = false;
  /** Records lost where the stack had no room for a call, not even to count them. `settle` enters them. */
  missed = 0;
  private lost = 0;
  private lostAtLastSummary = 0;
  private readonly explained = new Set<string>();
  private unexplained = "";
  private readonly id = Math.random();

  constructor(name: string) {
    this.name = name;
  }

  /**
   * Counts lost records. `reason` is a fixed word that becomes a metric label, such as `queue_full`.
   * `explanation` says what happened and what to do; it is shown once, while the counts repeat once a minute.
   * It either throws or counts, never both.
   */
  drop(reason: string, count: number, explanation = "", cause?: unknown): void {
    if (count <= 0) return;
    this.dropped[reason] = (this.dropped[reason] ?? 0) + count;
    this.lost += count;
    try {
      this.warn(reason, explanation, cause);
    } catch {
      // The stack is exhausted. The total at the end will tell.
    }
  }

  /** Counts records that are lost before the sink has taken them. */
  turnAway(reason: string, count: number, explanation: string, cause?: unknown): void {
    let isCounted = false;
    this.accepted += count;
    try {
      this.drop(reason, count, explanation, cause);
      isCounted = true;
    } finally {
      if (!isCounted) this.accepted -= count;
    }
  }

  settle(): void {
    const { missed } = this;
    if (missed === 0 || !hasStack()) return;
    this.missed = 0;
    this.turnAway("error", missed, "they were logged with almost no stack left, as in a runaway recursion");
  }

  get hasNewLosses(): boolean {
    return this.lost > this.lostAtLastSummary;
  }

  /** Announces the total, if anything was lost since the last one. `doomed` will be lost, unless a signal is survived. */
  summarise(doomed: Loss = { count: 0, explanation: "" }): void {
    this.settle();
    if (!this.hasNewLosses && doomed.count === 0) return;
    this.lostAtLastSummary = this.lost;
    const dropped = { ...this.dropped, ...(doomed.count > 0 && { exit: (this.dropped.exit ?? 0) + doomed.count }) };
    const reasons = Object.entries(dropped).map(([reason, count]) => `${reason}: ${count}`);
    const explanation = doomed.count > 0 ? doomed.explanation : this.unexplained;
    const total = `${this.lost + doomed.count} of ${records(this.accepted)} (${reasons.join(", ")})`;
    announce(`sink "${this.name}" lost ${total}${explanation && `: ${explanation}`}`);
  }

  private warn(reason: string, explanation: string, cause: unknown): void {
    const isNews = explanation !== "" && !this.explained.has(explanation);
    if (this.isEnding) {
      if (isNews) this.unexplained = explanation;
    } else if (isDue(`${this.id} ${reason}`)) {
      if (this.explained.size < 100) this.explained.add(explanation);
      const total = records(this.dropped[reason] ?? 0);
      announce(`sink "${this.name}" has dropped ${total} (${reason})${isNews ? `: ${explanation}` : ""}`, cause);
    }
  }
}

const records = (count: number): string => `${count} record${count === 1 ? "" : "s"}`;
