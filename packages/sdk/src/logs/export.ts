// Which way the records leave the process.

import type { Sink } from "@spanlog/core";
import { checkKeys, invalid, reportOnce, SINK_OPTIONS } from "@spanlog/core/internal";
import { otelSink } from "@spanlog/otel";
import { otlpSink } from "@spanlog/otlp";
import type { ResourceOptions } from "@spanlog/otlp/internal";
import {
  CONNECTION_OPTIONS,
  type OtlpSinkOptions,
  resolveConnection,
  shownUrl,
  signalSender,
  withNetwork,
} from "@spanlog/otlp/internal";
import { exportersOf, protocolOf } from "../env.ts";
import { load } from "../load.ts";
import { type ExporterSource, exporterSink } from "./exporter-sink.ts";
import type { ExportOptions, LogExporterLike } from "./options.ts";
import { PIPELINE_PACKAGES } from "./pipeline.ts";

const EXPORTER_KEYS = [...SINK_OPTIONS, "serviceName", "resource", "flatten", "maxQueueBytes"];
const JSON_TYPE = "application/json";

const JSON_PACKAGES = {
  ...PIPELINE_PACKAGES,
  "@opentelemetry/exporter-logs-otlp-http": () => import("@opentelemetry/exporter-logs-otlp-http"),
  "@opentelemetry/otlp-transformer": () => import("@opentelemetry/otlp-transformer"),
};

function givenExporter(exporter: LogExporterLike): ExporterSource {
  if (typeof exporter?.export !== "function") invalid("logExporter", exporter, "an OpenTelemetry LogRecordExporter");
  return {
    canBlock: false,
    load: (use, fail) => load(PIPELINE_PACKAGES, (packages) => use({ packages, exporter }), fail),
  };
}

function jsonExporter(options: OtlpSinkOptions): ExporterSource {
  checkKeys("otlp", options, [...EXPORTER_KEYS, ...CONNECTION_OPTIONS, "spool"]);
  if (options.spool || options.proxy) reportOnce("otlp.spool and otlp.proxy are ignored with the protocol http/json");
  const direct = { ...options, proxy: false as const };
  const { url, headers, gzip, timeoutMs, tls } = withNetwork(
    resolveConnection(direct, JSON_TYPE, "logs"),
    direct,
    "logs",
  );
  const { "content-type": _setByExporter, "user-agent": userAgent, ...ownHeaders } = headers;
  const config = {
    url,
    headers: ownHeaders,
    userAgent,
    compression: (gzip ? "gzip" : "none") as never,
    timeoutMillis: timeoutMs,
    httpAgentOptions: { ...tls, keepAlive: true },
  };
  const sender = signalSender("logs", direct, JSON_TYPE);

  function sendSync(body: Uint8Array | undefined, limitMs: number): string | undefined {
    const status = body ? sender.sendSync(body, limitMs) : 0;
    if (status >= 200 && status < 300) return undefined;
    const advice = "Set OTEL_EXPORTER_OTLP_ENDPOINT to your collector's address";
    return status ? `${shownUrl(url)} answered ${status}` : `no answer from ${shownUrl(url)}. ${advice}`;
  }

  return {
    canBlock: true,
    load: (use, fail) =>
      load(
        JSON_PACKAGES,
        (packages) => {
          const { JsonLogsSerializer } = packages["@opentelemetry/otlp-transformer"];
          use({
            packages,
            exporter: new packages["@opentelemetry/exporter-logs-otlp-http"].OTLPLogExporter(config),
            exportSync: (records, limitMs) => sendSync(JsonLogsSerializer.serializeRequest(records), limitMs),
          });
        },
        fail,
      ),
  };
}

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
    return exporterSink(givenExporter(logExporter), { ...otlp, ...service });
  }
  if (otlp.url === undefined && !exportersOf("LOGS").includes("otlp")) return undefined;
  const protocol = protocolOf("LOGS");
  if (protocol === "http/json") return exporterSink(jsonExporter(otlp), { ...otlp, ...service });
  if (protocol === "grpc") {
    reportOnce(
      "the OTLP protocol grpc needs the logExporter option of start(), from @opentelemetry/exporter-logs-otlp-grpc; " +
        "without it, records are sent as http/protobuf, which collectors take on port 4318",
    );
  }
  return otlpSink({ ...otlp, ...service });
}
