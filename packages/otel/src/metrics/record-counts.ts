import { OFF, thresholdName } from "@spanlog/core/internal";

/** The label value that stands for every name beyond a cap, as in OpenTelemetry's conventions. */
export const OTHER = "_OTHER";

/** With six levels each, these stay under the SDK's limit of 2,000 series an instrument. */
const MAX_LOGGERS = 200;

/** Takes one value of an observed instrument. */
export type Observe = (value: number, labels: Record<string, string>) => void;

/** Records by logger and severity, as plain numbers: counting one costs a look-up and an addition. */
export class RecordCounts {
  private readonly byLogger = new Map<string, Float64Array>();

  add(logger: string, severity: number, count: number): void {
    const counts = this.byLogger.get(logger) ?? this.startCounting(logger);
    (counts[severity] as number) += count;
  }

  /** Adds everything that `other` has counted. */
  absorb(other: RecordCounts): void {
    for (const [logger, counts] of other.byLogger) {
      counts.forEach((count, severity) => void this.add(logger, severity, count));
    }
  }

  observe(observe: Observe): void {
    for (const [logger, counts] of this.byLogger) {
      counts.forEach((count, severity) => {
        // Named by severity, since the name in a record can be anything.
        if (count > 0) observe(count, { level: thresholdName(severity), logger });
      });
    }
  }

  private startCounting(logger: string): Float64Array {
    const name = this.byLogger.size < MAX_LOGGERS ? logger : OTHER;
    const counts = this.byLogger.get(name) ?? new Float64Array(OFF);
    this.byLogger.set(name, counts);
    return counts;
  }
}
