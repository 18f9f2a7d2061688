import { type MetricOptions, ValueType } from "@opentelemetry/api";
import type { Entry, Meter } from "@spanlog/core/internal";
import { type Account, Accounts } from "./accounts.ts";
import { type Observe, OTHER, RecordCounts } from "./record-counts.ts";

export type Labels = Record<string, string>;

export interface HistogramLike {
  record(value: number, labels: Labels): void;
}

export interface ObservableLike {
  addCallback(callback: (result: { observe: Observe }) => void): void;
}

/** The part of an OpenTelemetry meter that spanlog uses. Equal labels of a histogram are always the same object. */
export interface MeterLike {
  createHistogram(name: string, options: MetricOptions): HistogramLike;
  createObservableCounter(name: string, options: MetricOptions): ObservableLike;
  createObservableUpDownCounter(name: string, options: MetricOptions): ObservableLike;
}

const BYTE_BOUNDS = [32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16_384, 65_536, 262_144, 1_048_576];
const SECOND_BOUNDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];
const MAX_SERIES = 200;
const NO_LABELS: Labels = {};

/** A histogram of seconds with two labels and a cap on their combinations. */
function durations(meter: MeterLike, name: string, description: string, keys: readonly [string, string]) {
  const advice = { explicitBucketBoundaries: SECOND_BOUNDS };
  const histogram = meter.createHistogram(name, { description, unit: "s", advice });
  const series = new Map<string, Labels>();
  const overflow = { [keys[0]]: OTHER, [keys[1]]: OTHER };
  return (seconds: number, first: string, second: string): void => {
    const id = `${first}\0${second}`;
    if (series.size < MAX_SERIES && !series.has(id)) series.set(id, { [keys[0]]: first, [keys[1]]: second });
    histogram.record(seconds, series.get(id) ?? overflow);
  };
}

/** spanlog's instruments on one meter, shared by the sinks that report to it. */
export class Instruments implements Meter {
  readonly records = new RecordCounts();
  readonly sampledOut = new RecordCounts();
  readonly accounts = new Accounts();
  /** How many open sinks report here. With none, the values stand still. */
  users = 0;
  private readonly meter: MeterLike;
  private readonly size: HistogramLike;
  private readonly timers: ReturnType<typeof durations>;
  private readonly exports: ReturnType<typeof durations>;

  constructor(meter: MeterLike) {
    this.meter = meter;
    this.size = meter.createHistogram("spanlog.record.size", {
      description: "Bytes of a record's message, keys and values",
      unit: "By",
      advice: { explicitBucketBoundaries: BYTE_BOUNDS },
    });
    this.timers = durations(meter, "spanlog.timer.duration", "Durations of timers and scopes", ["timer", "logger"]);
    this.exports = durations(meter, "spanlog.export.duration", "Durations of export requests", ["sink", "outcome"]);
    this.counter("spanlog.records", "Records logged, sampled out or not", (observe) => this.records.observe(observe));
    this.counter("spanlog.records.sampled_out", "Records that sampling left out", (observe) =>
      this.sampledOut.observe(observe),
    );
    this.observeAccounts();
  }

  count({ logger, level, size, status }: Entry): void {
    this.records.add(logger, level.severity, 1);
    if (status === "sampled-out") this.sampledOut.add(logger, level.severity, 1);
    this.size.record(size, NO_LABELS);
  }

  timerEnded(name: string, logger: string, seconds: number): void {
    this.timers(seconds, name, logger);
  }

  exportEnded(sink: string, seconds: number, succeeded: boolean): void {
    this.exports(seconds, sink, succeeded ? "success" : "failure");
  }

  private observeAccounts(): void {
    const bySink = (pick: (account: Account) => number | undefined) => (observe: Observe) => {
      for (const [sink, account] of this.readAccounts()) {
        const value = pick(account);
        if (value !== undefined) observe(value, { sink });
      }
    };
    const accepted = bySink((account) => account.accepted);
    const delivered = bySink((account) => account.delivered);
    const queued = bySink((account) => account.queued);
    const queuedBytes = bySink((account) => account.queuedBytes);
    this.counter("spanlog.records.accepted", "Records that a sink took", accepted);
    this.counter("spanlog.records.delivered", "Records that a sink delivered", delivered);
    this.counter("spanlog.records.dropped", "Records that a sink lost", (observe) => {
      for (const [sink, { dropped }] of this.readAccounts()) {
        for (const [reason, count] of Object.entries(dropped)) observe(count, { sink, reason });
      }
    });
    this.level("spanlog.queue.size", "{record}", "Records that a sink holds", queued);
    this.level("spanlog.queue.usage", "By", "Bytes that a sink holds", queuedBytes);
  }

  private readAccounts(): Map<string, Account> {
    if (this.users > 0) this.accounts.follow();
    return this.accounts.read();
  }

  private counter(name: string, description: string, read: (observe: Observe) => void): void {
    const options = { description, unit: "{record}", valueType: ValueType.INT };
    this.meter.createObservableCounter(name, options).addCallback((result) => read(result.observe.bind(result)));
  }

  private level(name: string, unit: string, description: string, read: (observe: Observe) => void): void {
    const options = { description, unit, valueType: ValueType.INT };
    this.meter.createObservableUpDownCounter(name, options).addCallback((result) => read(result.observe.bind(result)));
  }
}
