// Described by shape, so that the public types load whichever line of the SDK is installed.
import type { LoggerProviderLike } from "@spanlog/otel/internal";

/** An exporter for `@opentelemetry/sdk-logs`, of either line of the SDK. */
export interface LogExporterLike {
  export(records: unknown[], done: (result: { code: number; error?: Error }) => void): void;
  shutdown(): Promise<unknown>;
}

/** What takes the place of spanlog's own exporter. */
export interface ExportOptions {
  /** An exporter for `@opentelemetry/sdk-logs`, such as a vendor's. `shutdown` shuts it down. */
  logExporter?: LogExporterLike;
  /** A logger provider of the application's. It is flushed, and never shut down. */
  loggerProvider?: LoggerProviderLike;
}
