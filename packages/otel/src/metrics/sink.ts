import type { MeterProvider } from "@opentelemetry/api";
import type { Sink, SinkOptions } from "@spanlog/core";
import { checkKeys, directSink, invalid, SINK_OPTIONS } from "@spanlog/core/internal";
import { Reporter, remoteSinksFlushed } from "./reporter.ts";

/** The options of `metricsSink`. */
export interface MetricsSinkOptions extends SinkOptions {
  /** By default the global provider, which may be registered later. */
  meterProvider?: MeterProvider;
}

export function checkMetricsOptions(options: MetricsSinkOptions): void {
  checkKeys("the options of metricsSink", options, [...SINK_OPTIONS, "meterProvider"]);
  const { meterProvider } = options;
  if (meterProvider !== undefined && typeof meterProvider?.getMeter !== "function") {
    invalid("meterProvider", meterProvider, "an OpenTelemetry MeterProvider");
  }
}

/**
 * Reports the volume of records, every other sink's account, and the durations of timers and exports as
 * OpenTelemetry metrics. Labels are names from the code, capped in number, and never a logged value.
 * `flush` flushes the provider; nothing shuts it down.
 */
export function metricsSink(options: MetricsSinkOptions = {}): Sink {
  checkMetricsOptions(options);
  return directSink("metrics", options, () => {
    const reporter = new Reporter(options.meterProvider);
    return {
      countsVolume: true,
      write: (entry) => reporter.count(entry),
      flush: (flushOptions) => remoteSinksFlushed(flushOptions).then(() => reporter.flushProvider()),
      close: () => reporter.close(),
    };
  });
}
