// Metric of opentelemetry/proto/metrics/v1/metrics.proto, and the request around it.
import { ByteWriter } from "@spanlog/core/internal";
import { asFields } from "../as-fields.ts";
import { type Distribution, type Metric, type MetricsEncoder, type Point, temporalityOf } from "../metric.ts";
import { writePairs } from "./values.ts";
import { close, open, writeText, writeTime } from "./wire.ts";

const FIRST = 0x0a;
const REPEATED = 0x12;
const METRIC = { name: 0x0a, description: 0x12, unit: 0x1a, sum: 0x3a, histogram: 0x4a };
const DATA = { point: 0x0a, temporality: 0x10, isMonotonic: 0x18 };
const TIME = { start: 0x11, end: 0x19 };
const NUMBER = { attribute: 0x3a, int: 0x31 };
const HISTOGRAM = { attribute: 0x4a, count: 0x21, sum: 0x29, counts: 0x32, boundaries: 0x3a, min: 0x59, max: 0x61 };

type WriteNumber = (value: number, out: ByteWriter) => void;

const writeInt: WriteNumber = (value, out) => {
  out.reserve(8);
  out.view.setBigInt64(out.length, BigInt(Math.trunc(value)), true);
  out.length += 8;
};

const writeDouble: WriteNumber = (value, out) => {
  out.reserve(8);
  out.view.setFloat64(out.length, value, true);
  out.length += 8;
};

function writeMessage(tag: number, out: ByteWriter, writeContent: () => void): void {
  const start = open(tag, out);
  writeContent();
  close(start, out);
}

function writeDistribution(value: Distribution, out: ByteWriter): void {
  out.byte(HISTOGRAM.count);
  writeInt(value.count, out);
  for (const field of ["sum", "min", "max"] as const) {
    out.byte(HISTOGRAM[field]);
    writeDouble(value[field], out);
  }
  const writePacked = (tag: number, numbers: readonly number[], write: WriteNumber): void =>
    writeMessage(tag, out, () => numbers.forEach((number) => void write(number, out)));
  writePacked(HISTOGRAM.counts, value.counts, writeInt);
  writePacked(HISTOGRAM.boundaries, value.boundaries, writeDouble);
}

function writePoint(
  { start, end }: Metric,
  { attributes, value }: Point<number | Distribution>,
  out: ByteWriter,
): void {
  writeTime(TIME.start, ...start, out);
  writeTime(TIME.end, ...end, out);
  writePairs((typeof value === "number" ? NUMBER : HISTOGRAM).attribute, asFields(attributes), out);
  if (typeof value === "number") {
    out.byte(NUMBER.int);
    writeInt(value, out);
  } else writeDistribution(value, out);
}

function writeMetric(metric: Metric, out: ByteWriter): void {
  for (const field of ["name", "description", "unit"] as const) writeText(METRIC[field], metric[field], out);
  writeMessage(METRIC[metric.kind], out, () => {
    for (const point of metric.points) writeMessage(DATA.point, out, () => writePoint(metric, point, out));
    out.append(Uint8Array.of(DATA.temporality, temporalityOf(metric)));
    if (metric.kind === "sum") out.append(Uint8Array.of(DATA.isMonotonic, Number(metric.isMonotonic)));
  });
}

export const metricsAsProtobuf: MetricsEncoder = (resource, scope, metrics) => {
  const out = new ByteWriter(4096);
  writeMessage(FIRST, out, () => {
    writeMessage(FIRST, out, () => writePairs(FIRST, asFields(resource), out));
    writeMessage(REPEATED, out, () => {
      writeMessage(FIRST, out, () => writeText(FIRST, scope, out));
      for (const metric of metrics) writeMessage(REPEATED, out, () => writeMetric(metric, out));
    });
  });
  return out.written().slice();
};
