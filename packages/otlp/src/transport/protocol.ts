import { checkChoice, choiceFromEnv, type Signal } from "@spanlog/core/internal";
import { type ConnectionOptions, parseUrl } from "./connection.ts";

/** The ways in which OTLP travels. */
export type Protocol = "http/protobuf" | "http/json" | "grpc";

/** How to reach an OTLP endpoint. */
export interface SignalOptions extends ConnectionOptions {
  protocol?: Protocol;
}

const PROTOCOLS: Protocol[] = ["http/protobuf", "http/json", "grpc"];

/**
 * The protocol of one signal: the option's, or else the variables'. A gRPC address has no path, so a `url` option with
 * one stays on HTTP when an operator sets `grpc` for the endpoint in the environment.
 */
export function protocolOf(signal: Signal, { protocol, url }: SignalOptions = {}): Protocol {
  if (protocol !== undefined) return checkChoice("protocol", protocol, PROTOCOLS);
  const names = [`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_PROTOCOL`, "OTEL_EXPORTER_OTLP_PROTOCOL"];
  const chosen = choiceFromEnv(PROTOCOLS, ...names) ?? "http/protobuf";
  const hasPath = (parseUrl(url)?.pathname ?? "/") !== "/";
  return chosen === "grpc" && hasPath ? "http/protobuf" : chosen;
}
