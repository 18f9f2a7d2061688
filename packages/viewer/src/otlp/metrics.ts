import {
  attributesOf,
  batchesOf,
  child,
  children,
  double,
  enumerated,
  has,
  integer,
  type Message,
  name,
  plainInteger,
  time,
} from "@spanlog/search/internal";
import type { Batch, PointData } from "../model.ts";

const TYPES: [field: string, type: PointData["type"]][] = [
  ["gauge", "gauge"],
  ["sum", "sum"],
  ["histogram", "histogram"],
  ["exponentialHistogram", "histogram"],
  ["summary", "summary"],
];
const TEMPORALITIES = ["unspecified", "delta", "cumulative"];

/** The data points of a metrics request. */
export function decodePoints(request: Message, now: number): Batch<PointData>[] {
  return batchesOf(request, ["resourceMetrics", "scopeMetrics", "metrics"], (metric, scope): PointData[] => {
    const found = TYPES.find(([key]) => has(metric, key));
    if (!found) return [];
    const [key, type] = found;
    const data = child(metric, key);
    return children(data, "dataPoints").map((point) => ({
      name: name(metric, "name"),
      description: name(metric, "description"),
      unit: name(metric, "unit"),
      scope,
      type,
      delta: TEMPORALITIES[enumerated(data, "aggregationTemporality", TEMPORALITIES)] === "delta",
      time: time(point, "timeUnixNano") || now,
      attributes: attributesOf(point).attributes,
      ...(type === "gauge" || type === "sum" ? single(point) : distribution(point)),
    }));
  });
}

function single(point: Message): Pick<PointData, "value"> {
  return { value: has(point, "asInt") ? plainInteger(integer(point, "asInt")) : double(point, "asDouble") };
}

function distribution(point: Message): Pick<PointData, "count" | "sum" | "min" | "max"> {
  const optional = (key: string): number | string | undefined => (has(point, key) ? double(point, key) : undefined);
  return { count: Number(integer(point, "count")), sum: optional("sum"), min: optional("min"), max: optional("max") };
}
