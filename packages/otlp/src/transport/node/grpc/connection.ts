import { choiceFromEnv, invalid, readExporterVariable, type Signal } from "@spanlog/core/internal";
import { type ConnectionOptions, parseUrl, resolveConnection } from "../../connection.ts";
import type { Connection } from "../../poster.ts";
import { shownUrl } from "../../verdict.ts";

const SERVICES: Record<Signal, string> = {
  logs: "logs.v1.LogsService",
  traces: "trace.v1.TraceService",
  metrics: "metrics.v1.MetricsService",
};
const AN_ADDRESS = "an http:// or https:// address, or host:port";

/** An address without a scheme is secure unless a variable says otherwise. */
function parseAddress(signal: Signal, text: unknown): URL | undefined {
  if (typeof text !== "string" || !/^[^/]+$/.test(text)) return parseUrl(text);
  const names = [`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_INSECURE`, "OTEL_EXPORTER_OTLP_INSECURE"];
  return parseUrl(`${choiceFromEnv(["true", "false"], ...names) === "true" ? "http" : "https"}://${text}`);
}

function addressOf(signal: Signal, given: unknown): string {
  const parse = (text: unknown): string | undefined => parseAddress(signal, text)?.href;
  if (given === undefined)
    return readExporterVariable(signal, "ENDPOINT", parse, AN_ADDRESS) ?? "http://localhost:4317";
  return parse(given) ?? invalid("url", typeof given === "string" ? shownUrl(given) : given, AN_ADDRESS);
}

/** `resolveConnection` for gRPC, where the method takes the place of any path in the address. */
export function resolveGrpcConnection(options: ConnectionOptions, signal: Signal): Connection {
  const connection = resolveConnection({ ...options, url: addressOf(signal, options.url) }, "application/grpc", signal);
  const grpcMethod = `/opentelemetry.proto.collector.${SERVICES[signal]}/Export`;
  return { ...connection, url: new URL(connection.url).origin, grpcMethod };
}
