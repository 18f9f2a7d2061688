// Metrics in OTLP's JSON encoding.
import { asFields } from "./as-fields.ts";
import { type Metric, type MetricsEncoder, type Point, temporalityOf } from "./metric.ts";
import { nanosecondsOf } from "./span-entry.ts";
import { pairs } from "./span-json.ts";

function dataOf(metric: Metric): object {
  const aggregationTemporality = temporalityOf(metric);
  const located = ({ attributes }: Point<unknown>): object => ({
    attributes: pairs(asFields(attributes)),
    startTimeUnixNano: String(nanosecondsOf(metric.start)),
    timeUnixNano: String(nanosecondsOf(metric.end)),
  });
  if (metric.kind === "sum") {
    const dataPoints = metric.points.map((point) => ({ ...located(point), asInt: point.value }));
    return { sum: { aggregationTemporality, isMonotonic: metric.isMonotonic, dataPoints } };
  }
  const dataPoints = metric.points.map((point) => {
    const { boundaries, counts, ...totals } = point.value;
    return { ...located(point), ...totals, bucketCounts: counts, explicitBounds: boundaries };
  });
  return { histogram: { aggregationTemporality, dataPoints } };
}

export const metricsAsJson: MetricsEncoder = (resource, scope, metrics) => {
  const encoded = metrics.map((metric) => {
    const { name, description, unit } = metric;
    return { name, description, unit, ...dataOf(metric) };
  });
  const scopeMetrics = [{ scope: { name: scope }, metrics: encoded }];
  const resourceMetrics = [{ resource: { attributes: pairs(asFields(resource)) }, scopeMetrics }];
  return new TextEncoder().encode(JSON.stringify({ resourceMetrics }));
};
