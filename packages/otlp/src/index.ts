import type { Sink } from "@spanlog/core";
import { createHttpSink, type HttpSinkOptions } from "./http-sink.ts";
import { createOtlpSink, type OtlpSinkOptions } from "./otlp-sink.ts";
import { nodePlatform } from "./transport/node/platform.ts";

export type { HttpSinkOptions, OtlpSinkOptions };

/**
 * Exports OTLP over HTTP or gRPC, following the `OTEL_*` variables. Records are encoded at the call into a queue
 * that is bounded in bytes, retried for as long as the queue holds, and delivered synchronously when the process exits.
 */
export function otlpSink(options: OtlpSinkOptions = {}): Sink {
  return createOtlpSink(nodePlatform, options);
}

/** Posts batches of JSON to any address, with the queue, retries and delivery at exit of `otlpSink`. */
export function httpSink(options: HttpSinkOptions): Sink {
  return createHttpSink(nodePlatform, options);
}
