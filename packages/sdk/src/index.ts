export { type Started, type StartOptions, start } from "./start.ts";
export type { SpanProcessorLike, TracingOptions } from "./traces/options.ts";
export { type SpanProcessorOptions, spanProcessor } from "./traces/processor.ts";
