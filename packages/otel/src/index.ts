export { baggageAttributes } from "./baggage.ts";
export { type MetricsSinkOptions, metricsSink } from "./metrics/sink.ts";
export { type OtelSinkOptions, otelSink } from "./otel-sink.ts";
export { type SpanEventSinkOptions, spanEventSink } from "./span-event-sink.ts";
