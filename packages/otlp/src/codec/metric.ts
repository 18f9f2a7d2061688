import type { HrTime } from "@opentelemetry/api";
import type { Resource } from "../sdk-resource.ts";

/** One series of a metric. */
export interface Point<Reading> {
  readonly attributes: Readonly<Record<string, string>>;
  readonly value: Reading;
}

/** One series of a histogram. It has one count more than it has boundaries. */
export interface Distribution {
  readonly boundaries: readonly number[];
  readonly counts: number[];
  count: number;
  sum: number;
  min: number;
  max: number;
}

interface Described {
  readonly name: string;
  readonly description: string;
  readonly unit: string;
  readonly isDelta: boolean;
  readonly start: HrTime;
  readonly end: HrTime;
}

/** A metric of one of the two kinds that spanlog has. Its sums are all of whole numbers. */
export type Metric = Described &
  (
    | { readonly kind: "sum"; readonly isMonotonic: boolean; readonly points: readonly Point<number>[] }
    | { readonly kind: "histogram"; readonly points: readonly Point<Distribution>[] }
  );

/** Gives the body of an ExportMetricsServiceRequest. */
export type MetricsEncoder = (resource: Resource, scope: string, metrics: readonly Metric[]) => Uint8Array;

/** As OTLP numbers it. */
export const temporalityOf = ({ isDelta }: Metric): number => (isDelta ? 1 : 2);
