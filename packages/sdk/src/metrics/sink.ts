import { createNoopMeter, type MeterProvider } from "@opentelemetry/api";
import type { Sink } from "@spanlog/core";
import { drainingSink, type SinkWriter } from "@spanlog/core/internal";
import type { MetricsSinkOptions } from "@spanlog/otel";
import { checkMetricsOptions, Reporter, remoteSinksFlushed } from "@spanlog/otel/internal";
import type { ConnectionOptions } from "@spanlog/otlp/internal";
import {
  connectionBeside,
  exportersOf,
  instanceId,
  type Resource,
  type ResourceOptions,
  resourceReader,
} from "@spanlog/otlp/internal";
import { MetricsExport } from "./export.ts";

/** Stands in for the global provider, and so keeps the reporter from moving to it. */
const NO_PROVIDER: MeterProvider = { getMeter: () => createNoopMeter() };

function createWriter(
  { meterProvider }: MetricsSinkOptions,
  connection: ConnectionOptions | undefined,
  service: ResourceOptions,
): SinkWriter {
  // Without an instance id, the counters of a service's processes would overwrite one another in the backend.
  const readResource = resourceReader(service);
  const resource = () => ({ "service.instance.id": instanceId(), ...readResource() }) as Resource;
  const own = connection && new MetricsExport(connection, resource);
  // An SDK registers a provider even when nobody has told it where to export, so an address in code goes first.
  const reporter = new Reporter(meterProvider ?? (connection?.url ? NO_PROVIDER : undefined), own?.meter);
  let hasRecords = false;
  if (!reporter.hasProvider) own?.start(() => hasRecords && !reporter.hasProvider);
  return {
    countsVolume: true,
    isRemote: true,
    // So that it can say what became of the others' records.
    exitTurn: "last",
    write(entry) {
      hasRecords = true;
      reporter.count(entry);
    },
    async flush(options) {
      // If the records are stuck, the metrics would only wait as long again.
      if (await remoteSinksFlushed(options)) await Promise.all([reporter.flushProvider(), own?.flush()]);
    },
    drain: (window) => own?.drain(window) ?? true,
    close: () => Promise.resolve(own?.close()).finally(() => reporter.close()),
  };
}

/** `metricsSink`, with an export of its own for as long as the application has no meter provider. */
export function exportingMetricsSink(
  options: MetricsSinkOptions,
  logs: ConnectionOptions | undefined,
  service: ResourceOptions,
): Sink {
  checkMetricsOptions(options);
  const isExported = !options.meterProvider && exportersOf("METRICS").includes("otlp");
  const connection = isExported ? connectionBeside("metrics", logs) : undefined;
  return drainingSink("metrics", options, () => createWriter(options, connection, service));
}
