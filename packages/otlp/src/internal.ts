// What other workspaces may use. None of it is public.
export { CONNECTION_OPTIONS, type ConnectionOptions, resolveConnection } from "./connection.ts";
export { shownUrl } from "./delivery/verdict.ts";
export { withNetwork } from "./node/network.ts";
export { type SignalSender, signalSender } from "./node/sender.ts";
export type { OtlpSinkOptions } from "./otlp-sink.ts";
export { DEFAULT_QUEUE_BYTES } from "./platform.ts";
export { type ResourceOptions, resolveResource } from "./resource.ts";
