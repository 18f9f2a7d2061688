import type { HrTime, MetricOptions } from "@opentelemetry/api";
import type { HistogramLike, Labels, MeterLike, ObservableLike } from "@spanlog/otel/internal";
import type { Distribution, Metric, Point } from "@spanlog/otlp/internal";

type Callback = Parameters<ObservableLike["addCallback"]>[0];
type Descriptor = Pick<Metric, "name" | "description" | "unit">;

function now(): HrTime {
  const ms = Date.now();
  return [Math.floor(ms / 1000), (ms % 1000) * 1e6];
}

const describe = (name: string, { description = "", unit = "" }: MetricOptions): Descriptor => ({
  name,
  description,
  unit,
});

class Histogram implements HistogramLike {
  readonly descriptor: Descriptor;
  private readonly boundaries: number[];
  private readonly series = new Map<Labels, Distribution>();

  constructor(name: string, options: MetricOptions) {
    this.descriptor = describe(name, options);
    this.boundaries = options.advice?.explicitBucketBoundaries ?? [];
  }

  record(value: number, labels: Labels): void {
    const { boundaries } = this;
    const found = this.series.get(labels) ?? this.startSeries(labels);
    let bucket = 0;
    while (bucket < boundaries.length && value > (boundaries[bucket] as number)) bucket++;
    (found.counts[bucket] as number)++;
    found.count++;
    found.sum += value;
    if (value < found.min) found.min = value;
    if (value > found.max) found.max = value;
  }

  read(asDelta: boolean): Point<Distribution>[] {
    const points = Array.from(this.series, ([attributes, value]) => ({
      attributes,
      value: { ...value, counts: [...value.counts] },
    }));
    if (asDelta) this.series.clear();
    return points;
  }

  private startSeries(labels: Labels): Distribution {
    const { boundaries } = this;
    const counts = new Array<number>(boundaries.length + 1).fill(0);
    const empty = { boundaries, counts, count: 0, sum: 0, min: Infinity, max: -Infinity };
    this.series.set(labels, empty);
    return empty;
  }
}

class Sum implements ObservableLike {
  readonly descriptor: Descriptor;
  readonly isMonotonic: boolean;
  private callback: Callback | undefined;
  private readonly lastRead = new Map<string, number>();

  constructor(name: string, options: MetricOptions, isMonotonic: boolean) {
    this.descriptor = describe(name, options);
    this.isMonotonic = isMonotonic;
  }

  addCallback(callback: Callback): void {
    this.callback = callback;
  }

  read(asDelta: boolean): Point<number>[] {
    const points: Point<number>[] = [];
    this.callback?.({ observe: (value, attributes) => void points.push({ attributes, value }) });
    return asDelta ? points.map((point) => this.sinceLastRead(point)) : points;
  }

  private sinceLastRead({ attributes, value }: Point<number>): Point<number> {
    const id = JSON.stringify(attributes);
    const before = this.lastRead.get(id) ?? 0;
    this.lastRead.set(id, value);
    return { attributes, value: value - before };
  }
}

/**
 * A meter whose values can be read synchronously. The SDK's own can be read only through promises, which no longer
 * settle once a process is exiting.
 */
export class SnapshotMeter implements MeterLike {
  private readonly histograms: Histogram[] = [];
  private readonly sums: Sum[] = [];
  private readonly prefersDelta: boolean;
  private readonly startedAt = now();
  private collectedAt = this.startedAt;

  constructor(prefersDelta: boolean) {
    this.prefersDelta = prefersDelta;
  }

  createHistogram(name: string, options: MetricOptions): HistogramLike {
    return keep(this.histograms, new Histogram(name, options));
  }

  createObservableCounter(name: string, options: MetricOptions): ObservableLike {
    return keep(this.sums, new Sum(name, options, true));
  }

  createObservableUpDownCounter(name: string, options: MetricOptions): ObservableLike {
    return keep(this.sums, new Sum(name, options, false));
  }

  /** A text that changes whenever a value does. */
  fingerprint(): string {
    return JSON.stringify([...this.sums, ...this.histograms].map((instrument) => instrument.read(false)));
  }

  /** Every metric that has a point. */
  collect(): Metric[] {
    const end = now();
    const timed = (isDelta: boolean) => ({ isDelta, start: isDelta ? this.collectedAt : this.startedAt, end });
    const sums = this.sums.map((sum): Metric => {
      const { descriptor, isMonotonic } = sum;
      // A queue's size stays a total, as the specification has it for either preference.
      const isDelta = this.prefersDelta && isMonotonic;
      return { kind: "sum", ...descriptor, ...timed(isDelta), isMonotonic, points: sum.read(isDelta) };
    });
    const histograms = this.histograms.map((histogram): Metric => {
      const points = histogram.read(this.prefersDelta);
      return { kind: "histogram", ...histogram.descriptor, ...timed(this.prefersDelta), points };
    });
    this.collectedAt = end;
    return [...sums, ...histograms].filter((metric) => metric.points.length > 0);
  }
}

function keep<T>(list: T[], item: T): T {
  list.push(item);
  return item;
}
