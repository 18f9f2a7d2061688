import type { Sink, SinkOptions } from "@spanlog/core";
import {
  checkKeys,
  checkPositive,
  checkType,
  DEFAULT_QUEUE_BYTES,
  type DeliveryPlan,
  directSink,
  isExportTurnedOff,
  positiveFromEnv,
  queuedSink,
  SINK_OPTIONS,
  wholeFromEnv,
} from "@spanlog/core/internal";
import { ProtobufCodec } from "./codec/protobuf/codec.ts";
import { readOtlpReceipt } from "./codec/receipt.ts";
import { type Platform, postingPlan, type SpoolOptions } from "./platform.ts";
import { type ResourceOptions, resourceReader } from "./resource.ts";
import { CONNECTION_OPTIONS, type ConnectionOptions } from "./transport/connection.ts";
import type { Protocol } from "./transport/protocol.ts";

/**
 * The options of `otlpSink`. Each beats its `OTEL_*` variable. `url` defaults to `http://localhost:4318/v1/logs`, or
 * with gRPC to `http://localhost:4317`.
 */
export interface OtlpSinkOptions extends SinkOptions, ConnectionOptions, ResourceOptions {
  /** Default `http/protobuf`. `grpc` is not for browsers and edge runtimes, and `http/json` is only for `start`. */
  protocol?: Protocol;
  /** Sends nested values under dotted keys, for a backend that drops maps or stores them as text. */
  flatten?: boolean;
  /** The most memory that waiting records may take. Default 32 MiB. */
  maxQueueBytes?: number;
  /** Keeps records on disk until they are delivered, through outages and restarts. Not for browsers and edge runtimes. */
  spool?: SpoolOptions;
}

const KEYS = [
  ...SINK_OPTIONS,
  ...CONNECTION_OPTIONS,
  "protocol",
  "serviceName",
  "resource",
  "flatten",
  "maxQueueBytes",
  "spool",
];
const ADVICE = "Set OTEL_EXPORTER_OTLP_ENDPOINT to your collector's address, or OTEL_LOGS_EXPORTER=none to do without";
/** Loki copies the resource into each record, and must stay within 4 MiB as it does. Axiom takes 10,000. */
const BATCH_RECORDS = 2000;

/** What to set when nothing is listening. */
export const adviceFor = ({ url }: ConnectionOptions): string =>
  url === undefined ? ADVICE : "Check the url option, and that the collector is running";

/** The bounds on the queue and its batches, from the option and the `OTEL_BLRP_*` variables. */
export function queueLimits(
  { maxQueueBytes }: OtlpSinkOptions,
  batchRecords = BATCH_RECORDS,
): Pick<DeliveryPlan<unknown>, "maxBytes" | "maxRecords" | "batchRecords" | "linger"> {
  return {
    maxBytes: checkPositive("maxQueueBytes", maxQueueBytes) ?? DEFAULT_QUEUE_BYTES,
    maxRecords: positiveFromEnv("OTEL_BLRP_MAX_QUEUE_SIZE"),
    batchRecords: positiveFromEnv("OTEL_BLRP_MAX_EXPORT_BATCH_SIZE") ?? batchRecords,
    linger: wholeFromEnv("OTEL_BLRP_SCHEDULE_DELAY") ?? 250,
  };
}

export function createOtlpSink(platform: Platform, options: OtlpSinkOptions): Sink {
  checkKeys("the options of otlpSink", options, KEYS);
  const codec = new ProtobufCodec(resourceReader(options), checkType("flatten", options.flatten, "boolean"));
  const connection = platform.logsConnection(options, codec.contentType);
  const limits = queueLimits(options);
  if (isExportTurnedOff(options.url !== undefined))
    return directSink("otlp", { ...options, level: "off" }, () => ({ write() {} }));
  return queuedSink("otlp", options, (engine) => {
    const posting = postingPlan(platform.poster(connection, options, "logs"), readOtlpReceipt, adviceFor(options));
    const spool = options.spool === undefined ? undefined : platform.spool(options.spool);
    return engine({ ...limits, ...posting, encoder: codec, spool, exportsLogs: true });
  });
}
