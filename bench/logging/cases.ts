import type { ContenderName } from "./contender.ts";
import type { WorkloadName } from "./workloads.ts";

/** One workload, and those who run it. */
export interface Case {
  readonly id: string;
  readonly title: string;
  readonly workload: WorkloadName;
  readonly records: number;
  /** 0 logs outside any trace. */
  readonly recordsASpan: number;
  readonly contenders: readonly ContenderName[];
}

/** The cheapest peer for OTLP, and pino's way there. */
const OTLP_PEERS = ["sdk-logs, protobuf", "pino-opentelemetry-transport"] as const;
const MORE_OTLP_PEERS = ["sdk-logs, JSON", "LogTape to OTLP", "evlog to OTLP"] as const;
const FILE_PEERS = ["pino", "winston", "LogTape", "evlog"] as const;
const RECORDS = 200_000;

const traced = (id: string, title: string, workload: WorkloadName, contenders: ContenderName[]): Case => ({
  id,
  title,
  workload,
  records: RECORDS,
  recordsASpan: 200,
  contenders,
});

/** These are charted, and also run with each contender's default settings, to show what it then loses. */
export const isHeadline = ({ id }: Case): boolean => id === "otlp" || id === "json";

const shapes = (id: string, title: string, contenders: ContenderName[]): Case => ({
  ...traced(id, title, "shapes", contenders),
  recordsASpan: 10,
});

/** A service runs for hours, and there the compiler's work at the start counts for nothing. */
const longer = (benchCase: Case): Case => ({ ...benchCase, records: 5 * RECORDS });

/** Whole workloads, inside a trace. */
export const FIELD_CASES: readonly Case[] = [
  shapes("otlp", "Three shapes, to OTLP", ["spanlog otlpSink", ...OTLP_PEERS, ...MORE_OTLP_PEERS]),
  shapes("json", "Three shapes, to JSON lines", ["spanlog fileSink", "spanlog stdoutSink", ...FILE_PEERS]),
  shapes("grpc", "Three shapes, over gRPC", ["spanlog otlpSink, gRPC", "sdk-logs, gRPC"]),
  longer(shapes("long-otlp", "A long run, to OTLP", ["spanlog otlpSink", "sdk-logs, protobuf"])),
  longer(shapes("long-json", "A long run, to JSON lines", ["spanlog fileSink", "pino"])),
  traced("mixed-otlp", "Mixed, to OTLP", "mixed", ["spanlog otlpSink", "sdk-logs, protobuf"]),
  traced("mixed-json", "Mixed, to JSON lines", "mixed", ["spanlog fileSink", "pino", "evlog"]),
  traced("one-otlp", "One shape, to OTLP", "baseline", ["spanlog otlpSink", "sdk-logs, protobuf"]),
  traced("one-json", "One shape, to JSON lines", "baseline", ["spanlog fileSink", "pino"]),
];

const call = (workload: WorkloadName, title: string, records = RECORDS): Case => ({
  id: workload,
  title,
  workload,
  records,
  recordsASpan: 0,
  contenders: ["spanlog fileSink", "spanlog stdoutSink", "pino, no mixin"],
});

/** Single kinds of call, against buffered pino, outside any trace. */
export const CALL_CASES: readonly Case[] = [
  call("message", "Message only"),
  call("small", "A small object"),
  call("bound", "10 bound attributes"),
  call("child", "A new logger and one record"),
  call("error", "An error"),
  call("deep", "A tree of 127 objects, 14 levels deep", 10_000),
  call("disabled", "1,000 disabled calls"),
];

export const SERVICE_CONTENDERS: readonly ContenderName[] = ["no logging", "spanlog otlpSink", ...OTLP_PEERS];

export const STEADY_CONTENDERS: readonly ContenderName[] = [
  "no logging",
  "spanlog otlpSink",
  "sdk-logs, protobuf",
  "spanlog fileSink",
  "pino",
];
