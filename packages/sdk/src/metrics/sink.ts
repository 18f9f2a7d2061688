import { createNoopMeter, type MeterProvider } from "@opentelemetry/api";
import type { Sink } from "@spanlog/core";
import { directSink, readEnv, type SinkWriter } from "@spanlog/core/internal";
import type { MetricsSinkOptions } from "@spanlog/otel";
import { checkMetricsOptions, Reporter, remoteSinksFlushed } from "@spanlog/otel/internal";
import type { ConnectionOptions } from "@spanlog/otlp/internal";
import { protocolOf, type ResourceOptions, resolveResource } from "@spanlog/otlp/internal";
import { exportersOf } from "../env.ts";
import { MetricsExport } from "./export.ts";

/** Stands in for the global provider, and so keeps the reporter from moving to it. */
const NO_PROVIDER: MeterProvider = { getMeter: () => createNoopMeter() };

/**
 * Where spanlog's own export of metrics goes: beside the records, unless a variable gives it an address of its own.
 * `logs` is undefined if the records do not go over OTLP/HTTP. Headers given in code go to no other address.
 */
function connectionFor(logs: ConnectionOptions | undefined): ConnectionOptions | undefined {
  if (!exportersOf("METRICS").includes("otlp") || protocolOf("metrics") === "grpc") return undefined;
  if (readEnv("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT")) return {};
  const hasEndpoint = readEnv("OTEL_EXPORTER_OTLP_ENDPOINT") !== undefined;
  if (logs?.url !== undefined) {
    const url = String(logs.url).replace(/\/v1\/logs\/?(?=$|[?#])/, "/v1/metrics");
    if (url !== String(logs.url)) return { ...logs, url };
  } else if (logs && !readEnv("OTEL_EXPORTER_OTLP_LOGS_ENDPOINT")) return logs;
  return hasEndpoint ? {} : undefined;
}

function createWriter(
  { meterProvider }: MetricsSinkOptions,
  connection: ConnectionOptions | undefined,
  service: ResourceOptions,
): SinkWriter {
  // Without an instance id, the counters of a service's processes would overwrite one another in the backend.
  const resource = { "service.instance.id": crypto.randomUUID(), ...resolveResource(service) };
  const own = connection && new MetricsExport(connection);
  // An SDK registers a provider even when nobody has told it where to export, so an address in code goes first.
  const reporter = new Reporter(meterProvider ?? (connection?.url ? NO_PROVIDER : undefined), own?.meter);
  let hasRecords = false;
  if (!reporter.hasProvider) own?.start(resource as never, () => hasRecords && !reporter.hasProvider);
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
  const connection = options.meterProvider ? undefined : connectionFor(logs);
  return directSink("metrics", options, () => createWriter(options, connection, service));
}
