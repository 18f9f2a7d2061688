// What other workspaces may use. None of it is public.
export { Emitter } from "./emitter.ts";
export { INBOUND, type LoggerProviderLike, providerOfApi, providerOfApiLogs } from "./logs-api.ts";
export type { HistogramLike, Labels, MeterLike, ObservableLike } from "./metrics/instruments.ts";
export { Reporter, remoteSinksFlushed, SCOPE } from "./metrics/reporter.ts";
export { checkMetricsOptions } from "./metrics/sink.ts";
