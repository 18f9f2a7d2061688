import { listenOnLoopback } from "./server/listen.ts";
import { createHandler } from "./server/routes.ts";
import { DEFAULT_LIMITS, Store, type StoreLimits } from "./store/store.ts";

export type { LogData, MetricPoint, Source, SpanEvent, ViewerLog, ViewerSpan } from "./model.ts";
export { messageType } from "./otlp/schema.ts";
export { decodeSpans } from "./otlp/spans.ts";
export type { Store };

/** Where OpenTelemetry SDKs send OTLP/HTTP unless told otherwise. */
const OTLP_HTTP_PORT = 4318;
const GRPC_REFUSAL = "refused an HTTP/2 connection: for a gRPC exporter, set OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf";

export interface ViewerOptions extends Partial<StoreLimits> {
  /** 4318 unless given; 0 takes any free port. */
  port?: number;
  /** Hears of each export that is turned away. The message is safe to print. */
  onRefusal?: (message: string) => void;
}

export interface Viewer {
  /** The page, and the value for `OTEL_EXPORTER_OTLP_ENDPOINT`. It has no trailing slash. */
  url: string;
  store: Store;
  /** Stops listening and cuts open connections. The store stays readable. */
  close(): Promise<void>;
}

/** Starts the OTLP/HTTP receiver and its page on loopback. Rejects with the system's error if the port is not free. */
export async function startViewer(options: ViewerOptions = {}): Promise<Viewer> {
  const { maxRecords = DEFAULT_LIMITS.maxRecords, maxBytes = DEFAULT_LIMITS.maxBytes, onRefusal } = options;
  for (const [name, value] of Object.entries({ maxRecords, maxBytes }))
    if (!Number.isSafeInteger(value) || value < 1)
      throw new RangeError(`${name} must be a whole number of at least 1, not ${value}`);
  const store = new Store({ maxRecords, maxBytes });
  const report = (message: string): void => {
    store.noteRefusal(message);
    onRefusal?.(message);
  };
  const handler = createHandler(store, report);
  const { port, close } = await listenOnLoopback(options.port ?? OTLP_HTTP_PORT, handler, () => report(GRPC_REFUSAL));
  return { url: `http://127.0.0.1:${port}`, store, close };
}
