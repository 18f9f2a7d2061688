import type { Sink, SinkOptions } from "@spanlog/core";
import type { Value } from "@spanlog/core/internal";
import {
  A_COUNT,
  checkKeys,
  checkPositive,
  checkType,
  defineSink,
  isExportTurnedOff,
  parseCount,
  readVariable,
  SINK_OPTIONS,
  wholeFromEnv,
} from "@spanlog/core/internal";
import { CONNECTION_OPTIONS, type ConnectionOptions, resolveConnection } from "./connection.ts";
import { Courier } from "./delivery/courier.ts";
import { DEFAULT_BATCH_BYTES, DEFAULT_QUEUE_BYTES, type Platform, type SpoolOptions } from "./platform.ts";
import { ProtobufCodec } from "./protobuf/codec.ts";
import { type ResourceOptions, resolveResource } from "./resource.ts";

/** The options of `otlpSink`. Each beats its `OTEL_*` variable. `url` defaults to `http://localhost:4318/v1/logs`. */
export interface OtlpSinkOptions extends SinkOptions, ConnectionOptions, ResourceOptions {
  /** Sends nested values under dotted keys, for a backend that drops maps or stores them as text. */
  flatten?: boolean;
  /** The most memory that waiting records may take. Default 32 MiB. */
  maxQueueBytes?: number;
  /** Keeps records on disk until they are delivered, through outages and restarts. Not for browsers and edge runtimes. */
  spool?: SpoolOptions;
}

const KEYS = [...SINK_OPTIONS, ...CONNECTION_OPTIONS, "serviceName", "resource", "flatten", "maxQueueBytes", "spool"];
const ADVICE = "Set OTEL_EXPORTER_OTLP_ENDPOINT to your collector's address, or OTEL_LOGS_EXPORTER=none to do without";

const batchVariable = (name: string): number | undefined => readVariable(`OTEL_BLRP_${name}`, parseCount, A_COUNT);

export function createOtlpSink(platform: Platform, options: OtlpSinkOptions): Sink {
  checkKeys("the options of otlpSink", options, KEYS);
  const resource = resolveResource(options);
  const flattens = checkType("flatten", options.flatten, "boolean");
  const codec = new ProtobufCodec(
    { keys: Object.keys(resource), values: Object.values(resource) as Value[] },
    flattens,
  );
  const connection = resolveConnection(options, codec.contentType, "logs");
  const maxBytes = checkPositive("maxQueueBytes", options.maxQueueBytes) ?? DEFAULT_QUEUE_BYTES;
  if (isExportTurnedOff(options.url !== undefined))
    return defineSink("otlp", { ...options, level: "off" }, () => ({ write() {} }));
  const transport = platform.transport(connection, options, "logs");
  const route = {
    codec,
    connection,
    transport,
    spool: options.spool === undefined ? undefined : platform.spool(options.spool),
    maxBytes,
    maxRecords: batchVariable("MAX_QUEUE_SIZE") ?? Infinity,
    batchBytes: transport.batchBytes ?? DEFAULT_BATCH_BYTES,
    batchRecords: batchVariable("MAX_EXPORT_BATCH_SIZE") ?? Infinity,
    intervalMs: wholeFromEnv("OTEL_BLRP_SCHEDULE_DELAY") ?? 250,
    advice: options.url === undefined ? ADVICE : "Check the url option, and that the collector is running",
  };
  return defineSink("otlp", options, (counters) => new Courier(route, counters));
}
