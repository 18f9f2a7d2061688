// What other workspaces may use. None of it is public.
export type { Distribution, Metric, MetricsEncoder, Point } from "./codec/metric.ts";
export { metricsAsJson } from "./codec/metrics-json.ts";
export { metricsAsProtobuf } from "./codec/protobuf/metrics.ts";
export { readOtlpReceipt } from "./codec/receipt.ts";
export type { SpanEntry, SpanLink } from "./codec/span-entry.ts";
export { configFileVariable, connectionBeside, exportersOf } from "./destinations.ts";
export { OLD_LINE } from "./old-sdk.ts";
export { adviceFor, type OtlpSinkOptions, queueLimits } from "./otlp-sink.ts";
export { postingPlan } from "./platform.ts";
export { FROM_ELSEWHERE, instanceId, type ResourceOptions, type ResourceReader, resourceReader } from "./resource.ts";
export { offerResource, type Resource, resourceApart, type SdkResource } from "./sdk-resource.ts";
export { spanSink } from "./span-sink.ts";
export { CONNECTION_OPTIONS, type ConnectionOptions } from "./transport/connection.ts";
export { NodePoster, signalPoster } from "./transport/node/poster.ts";
export type { Answer, Failure, Reply, ReplyPoll } from "./transport/poster.ts";
export { type Protocol, protocolOf, type SignalOptions } from "./transport/protocol.ts";
export { judge, shownUrl } from "./transport/verdict.ts";
