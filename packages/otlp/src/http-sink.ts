import { type Format, jsonFormat, type Sink, type SinkOptions } from "@spanlog/core";
import {
  checkChoice,
  checkKeys,
  checkPositive,
  checkType,
  DEFAULT_QUEUE_BYTES,
  encoderOf,
  queuedSink,
  SINK_OPTIONS,
} from "@spanlog/core/internal";
import { JsonCodec } from "./codec/json.ts";
import { readPlainReceipt } from "./codec/receipt.ts";
import { type Platform, postingPlan } from "./platform.ts";
import { CONNECTION_OPTIONS, type ConnectionOptions, resolveConnection } from "./transport/connection.ts";

/** The options of `httpSink`. */
export interface HttpSinkOptions extends SinkOptions, ConnectionOptions {
  url: string;
  /** A JSON array (the default), or one JSON object a line. */
  body?: "array" | "lines";
  /** Gives each record's JSON. Default `jsonFormat()`. */
  format?: Format;
  /** The most records in one request. Default 500. */
  batchSize?: number;
  /** The longest that a record waits for its batch to fill. Default 1,000. */
  intervalMs?: number;
  /** Sent as the `x-session-id` header. By default a random one, which lasts as long as the sink. */
  sessionId?: string;
  /** The most memory that waiting records may take. Default 32 MiB. */
  maxQueueBytes?: number;
}

const OWN_KEYS = ["body", "format", "batchSize", "intervalMs", "sessionId", "maxQueueBytes"];

/** It tells sessions apart and guards nothing. Edge runtimes allow `crypto` only inside a request. */
const randomId = (): string => Array.from({ length: 32 }, () => Math.floor(Math.random() * 16).toString(16)).join("");

export function createHttpSink(platform: Platform, options: HttpSinkOptions): Sink {
  checkKeys("the options of httpSink", options, [...SINK_OPTIONS, ...CONNECTION_OPTIONS, ...OWN_KEYS]);
  const format = checkType("format", options.format, "function") ?? jsonFormat();
  const codec = new JsonCodec(encoderOf(format), checkChoice("body", options.body, ["array", "lines"]) !== "lines");
  const sessionId = checkType("sessionId", options.sessionId, "string") ?? randomId();
  const connection = resolveConnection(options, codec.contentType, undefined, { "x-session-id": sessionId });
  const limits = {
    maxBytes: checkPositive("maxQueueBytes", options.maxQueueBytes) ?? DEFAULT_QUEUE_BYTES,
    batchRecords: checkPositive("batchSize", options.batchSize) ?? 500,
    linger: checkPositive("intervalMs", options.intervalMs) ?? 1000,
  };
  const advice = "Check the url option, and that the server is running";
  return queuedSink("http", options, (engine) => {
    const posting = postingPlan(platform.poster(connection, options), readPlainReceipt, advice);
    return engine({ ...limits, ...posting, encoder: codec });
  });
}
