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

/** Counts what becomes of a sink's records, and tells the operator of losses. */
export class SinkCounters {
  name: string;
  accepted = 0;
  delivered = 0;
  readonly dropped: Record<string, number> = {};
  /** Set while the sink makes its last delivery: losses then wait for `summarise`, so that they cost one line. */
  isEnding = false;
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
   */
  drop(reason: string, count: number, explanation = "", cause?: unknown): void {
    if (count <= 0) return;
    const total = (this.dropped[reason] ?? 0) + count;
    this.dropped[reason] = total;
    this.lost += count;
    const isNews = explanation !== "" && !this.explained.has(explanation);
    if (this.isEnding) {
      if (isNews) this.unexplained = explanation;
    } else if (isDue(`${this.id} ${reason}`)) {
      if (this.explained.size < 100) this.explained.add(explanation);
      announce(
        `sink "${this.name}" has dropped ${records(total)} (${reason})${isNews ? `: ${explanation}` : ""}`,
        cause,
      );
    }
  }

  get hasNewLosses(): boolean {
    return this.lost > this.lostAtLastSummary;
  }

  /** Announces the total, if anything was lost since the last one. */
  summarise(): void {
    if (!this.hasNewLosses) return;
    this.lostAtLastSummary = this.lost;
    const reasons = Object.entries(this.dropped).map(([reason, count]) => `${reason}: ${count}`);
    const advice = this.unexplained && `: ${this.unexplained}`;
    announce(`sink "${this.name}" lost ${this.lost} of ${records(this.accepted)} (${reasons.join(", ")})${advice}`);
  }
}

const records = (count: number): string => `${count} record${count === 1 ? "" : "s"}`;
