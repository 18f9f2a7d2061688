import type { Sink } from "@spanlog/core";
import { checkPositive, DEFAULT_QUEUE_BYTES, positiveFromEnv, queuedSink, wholeFromEnv } from "@spanlog/core/internal";
import { SpanCodec } from "./codec/protobuf/span.ts";
import { readOtlpReceipt } from "./codec/receipt.ts";
import { SpanJsonCodec } from "./codec/span-json.ts";
import { adviceFor, type OtlpSinkOptions } from "./otlp-sink.ts";
import { postingPlan } from "./platform.ts";
import type { ResourceReader } from "./resource.ts";
import { nodePlatform } from "./transport/node/platform.ts";
import { signalPoster } from "./transport/node/poster.ts";
import { protocolOf } from "./transport/protocol.ts";

const BATCH_SPANS = 2000;
const ADVICE =
  "Set OTEL_EXPORTER_OTLP_ENDPOINT to your collector's address, or OTEL_TRACES_EXPORTER=none to do without";

/** Exports `SpanEntry`s as `otlpSink` does records. `beforeExit` may add the spans that are still open. */
export function spanSink(options: OtlpSinkOptions, resource: ResourceReader, beforeExit: () => void): Sink {
  const isJson = protocolOf("traces", options) === "http/json";
  const encoder = isJson ? new SpanJsonCodec(resource) : new SpanCodec(resource);
  const advice = options.url === undefined ? ADVICE : adviceFor(options);
  return queuedSink("spans", {}, (engine) =>
    engine({
      ...postingPlan(signalPoster("traces", options, encoder.contentType), readOtlpReceipt, advice),
      encoder,
      spool: options.spool && !isJson ? nodePlatform.spool(options.spool) : undefined,
      maxBytes: checkPositive("maxQueueBytes", options.maxQueueBytes) ?? DEFAULT_QUEUE_BYTES,
      maxRecords: positiveFromEnv("OTEL_BSP_MAX_QUEUE_SIZE"),
      batchRecords: positiveFromEnv("OTEL_BSP_MAX_EXPORT_BATCH_SIZE") ?? BATCH_SPANS,
      linger: wholeFromEnv("OTEL_BSP_SCHEDULE_DELAY") ?? 250,
      beforeExit,
    }),
  );
}
