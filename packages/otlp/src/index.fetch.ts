import type { Sink } from "@spanlog/core";
import { createHttpSink, type HttpSinkOptions } from "./http-sink.ts";
import { createOtlpSink, type OtlpSinkOptions } from "./otlp-sink.ts";
import { fetchPlatform } from "./transport/fetch/platform.ts";

export type { HttpSinkOptions, OtlpSinkOptions };

/**
 * Exports over OTLP/HTTP as protobuf, with `fetch`. A page sends what is left when it is hidden or closed; an edge
 * handler passes `flush()` to `waitUntil`.
 */
export function otlpSink(options: OtlpSinkOptions = {}): Sink {
  return createOtlpSink(fetchPlatform, options);
}

/** Posts batches of JSON to any address with `fetch`, using the queue and retries of `otlpSink`. */
export function httpSink(options: HttpSinkOptions): Sink {
  return createHttpSink(fetchPlatform, options);
}
