// What other workspaces may use. None of it is public.
export { readOtlpReceipt } from "./codec/receipt.ts";
export { adviceFor, type OtlpSinkOptions, queueLimits } from "./otlp-sink.ts";
export { postingPlan } from "./platform.ts";
export { type ResourceOptions, resolveResource } from "./resource.ts";
export { CONNECTION_OPTIONS, type ConnectionOptions } from "./transport/connection.ts";
export { NodePoster, signalPoster } from "./transport/node/poster.ts";
export type { ReplyPoll } from "./transport/poster.ts";
export { protocolOf, type SignalOptions } from "./transport/protocol.ts";
export { shownUrl } from "./transport/verdict.ts";
