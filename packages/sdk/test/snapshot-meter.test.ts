import { ValueType } from "@opentelemetry/api";
import { JsonMetricsSerializer, ProtobufMetricsSerializer } from "@opentelemetry/otlp-transformer";
import { resourceFromAttributes } from "@opentelemetry/resources";
import * as sdk from "@opentelemetry/sdk-metrics";
import { metricsAsJson, metricsAsProtobuf } from "@spanlog/otlp/internal";
import { expect, it } from "vitest";
import { decodeRequest } from "../../../test/support/otlp-schema.ts";
import { SnapshotMeter } from "../src/metrics/snapshot-meter.ts";

const { CUMULATIVE, DELTA } = sdk.AggregationTemporality;
const LABELS = [{ sink: "a" }, { sink: "b" }];
const WHOLE = { description: "Größe", valueType: ValueType.INT };
const RESOURCE = { "service.name": "shop", "process.pid": 7, tags: ["a"] };
const ROUNDS = [[0, 1, 1.5, 10, 11], [], [10, 1e9]];

class PullReader extends sdk.MetricReader {
  async onShutdown() {}
  async onForceFlush() {}
}

/** Gives a meter one instrument of each kind, and returns a function that feeds them. */
function instrument(meter) {
  let total = 0;
  const histogram = meter.createHistogram("size", { unit: "By", advice: { explicitBucketBoundaries: [1, 10] } });
  meter.createObservableCounter("total", WHOLE).addCallback((result) => result.observe(total, LABELS[0]));
  meter.createObservableUpDownCounter("level", WHOLE).addCallback((result) => result.observe(-total, LABELS[0]));
  return (value, index) => {
    total++;
    histogram.record(value, LABELS[index % 2]);
  };
}

/** A request without its times, the fields that are at their defaults, or a difference between 7 and "7". */
function comparable(body, type) {
  const request = JSON.stringify(decodeRequest("metrics", Buffer.from(body), type), (key, value) => {
    if (key.endsWith("UnixNano")) return Math.abs(value / 1e6 - Date.now()) < 60_000;
    if (key === "metrics") return value.toSorted((a, b) => a.name.localeCompare(b.name));
    return typeof value === "object" ? value : value ? String(value) : undefined;
  });
  return JSON.parse(request);
}

it.each([
  ["protobuf", false, metricsAsProtobuf, ProtobufMetricsSerializer],
  ["protobuf", true, metricsAsProtobuf, ProtobufMetricsSerializer],
  ["json", false, metricsAsJson, JsonMetricsSerializer],
  ["json", true, metricsAsJson, JsonMetricsSerializer],
])("exports what the SDK's own meter does, as %s (deltas: %s)", async (type, prefersDelta, encode, serializer) => {
  const aggregationTemporalitySelector = (type) => (prefersDelta && !type.includes("UP_DOWN") ? DELTA : CUMULATIVE);
  const reader = new PullReader({ aggregationTemporalitySelector });
  const provider = new sdk.MeterProvider({ readers: [reader], resource: resourceFromAttributes(RESOURCE) });
  const ours = new SnapshotMeter(prefersDelta);
  const feeds = [ours, provider.getMeter("test")].map(instrument);
  for (const values of ROUNDS) {
    const before = ours.fingerprint();
    for (const feed of feeds) values.forEach(feed);
    expect(ours.fingerprint() === before).toBe(values.length === 0);
    const theirs = serializer.serializeRequest((await reader.collect()).resourceMetrics);
    expect(comparable(encode(RESOURCE, "test", ours.collect()), type)).toEqual(comparable(theirs, type));
  }
});
