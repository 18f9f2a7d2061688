// Which way the records leave the process.

import type { Sink } from "@spanlog/core";
import { checkKeys, invalid, SINK_OPTIONS } from "@spanlog/core/internal";
import { otelSink } from "@spanlog/otel";
import { otlpSink } from "@spanlog/otlp";
import type { ResourceOptions } from "@spanlog/otlp/internal";
import { CONNECTION_OPTIONS, exportersOf, type OtlpSinkOptions, protocolOf } from "@spanlog/otlp/internal";
import { exporterSink, jsonSink } from "./exporter-sink.ts";
import type { ExportOptions } from "./options.ts";

const EXPORTER_KEYS = [...SINK_OPTIONS, "serviceName", "resource", "flatten", "maxQueueBytes"];

/** The sink that exports records, or nothing if the environment wants none. */
export function exportSink(given: ExportOptions, otlp: OtlpSinkOptions, service: ResourceOptions): Sink | undefined {
  const { logExporter, loggerProvider } = given;
  if (loggerProvider !== undefined) {
    if (logExporter !== undefined) invalid("logExporter", logExporter, "left out when loggerProvider is given");
    checkKeys("otlp, beside a loggerProvider,", otlp, [...SINK_OPTIONS, "flatten"]);
    return otelSink({ ...otlp, loggerProvider });
  }
  if (logExporter !== undefined) {
    checkKeys("otlp, beside a logExporter,", otlp, EXPORTER_KEYS);
    return exporterSink(logExporter, { ...otlp, ...service });
  }
  if (otlp.url === undefined && !exportersOf("LOGS").includes("otlp")) return undefined;
  if (protocolOf("logs", otlp) === "http/json") {
    checkKeys("otlp", otlp, [...EXPORTER_KEYS, ...CONNECTION_OPTIONS, "protocol", "spool"]);
    return jsonSink({ ...otlp, ...service });
  }
  return otlpSink({ ...otlp, ...service });
}
