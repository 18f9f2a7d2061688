import type { Sink, SinkOptions } from "@spanlog/core";
import { checkKeys, checkType, directSink, flattenEntry, invalid, SINK_OPTIONS } from "@spanlog/core/internal";
import { Emitter } from "./emitter.ts";
import { applicationProvider, type LoggerProviderLike } from "./logs-api.ts";

/** The options of `otelSink`. */
export interface OtelSinkOptions extends SinkOptions {
  /** By default, whichever provider is registered globally when a record is logged. */
  loggerProvider?: LoggerProviderLike;
  /** Emits nested values under dotted keys, for a backend that drops maps or stores them as text. */
  flatten?: boolean;
}

const NO_PROVIDER = "no OpenTelemetry logger provider is registered; start the SDK first, or pass loggerProvider";

/**
 * Emits records through the OpenTelemetry Logs API, converting the values that the SDK would drop or export wrongly.
 * A record counts as delivered once the provider has it. `flush` flushes the provider; nothing shuts it down.
 */
export function otelSink(options: OtelSinkOptions = {}): Sink {
  checkKeys("the options of otelSink", options, [...SINK_OPTIONS, "loggerProvider", "flatten"]);
  const { loggerProvider } = options;
  if (loggerProvider !== undefined && typeof loggerProvider?.getLogger !== "function") {
    invalid("loggerProvider", loggerProvider, "an OpenTelemetry LoggerProvider");
  }
  const flattens = checkType("flatten", options.flatten, "boolean");
  let emitter: Emitter | undefined;
  let flushing: Promise<unknown> = Promise.resolve();
  let isFlushWaiting = false;

  function flushProvider(): unknown {
    isFlushWaiting = false;
    return emitter?.provider.forceFlush?.();
  }

  return directSink("otel", options, () => ({
    exportsLogs: true,
    write(entry) {
      const provider = loggerProvider ?? applicationProvider();
      if (!provider) return { reason: "no_provider", explanation: NO_PROVIDER };
      if (emitter?.provider !== provider) emitter = new Emitter(provider);
      emitter.emit(flattens ? flattenEntry(entry) : entry);
      return undefined;
    },
    flush() {
      // The SDK's batch processor returns at once from a flush that overlaps another, so they take turns.
      if (!isFlushWaiting) flushing = flushing.then(flushProvider, flushProvider);
      isFlushWaiting = true;
      return flushing;
    },
  }));
}
