// Whether `start` exports a signal, and where to. `spanlog doctor` must come to the same answers.
import { readEnv, readVariable } from "@spanlog/core/internal";
import { CONNECTION_OPTIONS } from "./transport/connection.ts";
import { protocolOf, type SignalOptions } from "./transport/protocol.ts";

const KEYS = [...CONNECTION_OPTIONS, "protocol"];

/** The variable that names a configuration file of the SDK's, if one is set. spanlog does not read that file. */
export const configFileVariable = (): string | undefined =>
  ["OTEL_CONFIG_FILE", "OTEL_EXPERIMENTAL_CONFIG_FILE"].find(readEnv);

/** Which of the known exporters `OTEL_LOGS_EXPORTER`, or the variable of another signal, lists. */
export function exportersOf(signal: "LOGS" | "METRICS" | "TRACES"): string[] {
  const known = ["otlp", "none", ...{ LOGS: ["console"], METRICS: ["console", "prometheus"], TRACES: [] }[signal]];
  const parse = (text: string): string[] | undefined => {
    const names = text
      .toLowerCase()
      .split(",")
      .map((name) => name.trim());
    return names.some((name) => known.includes(name)) ? names : undefined;
  };
  const names = readVariable(`OTEL_${signal}_EXPORTER`, parse, `a list of ${known.join(", ")}`) ?? ["otlp"];
  return names.includes("none") ? [] : names;
}

/**
 * Where metrics or spans go: beside the records, unless a variable gives them an address of their own. `otlp` is
 * undefined if the records do not go over OTLP. Headers given in code go to no other address.
 */
export function connectionBeside(
  signal: "metrics" | "traces",
  otlp: SignalOptions | undefined,
): SignalOptions | undefined {
  if (readEnv(`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_ENDPOINT`)) return {};
  const logs: SignalOptions | undefined =
    otlp && Object.fromEntries(Object.entries(otlp).filter(([key]) => KEYS.includes(key)));
  if (logs?.url !== undefined) {
    // One gRPC address serves every signal.
    if (protocolOf("logs", logs) === "grpc") return { ...logs, protocol: "grpc" };
    const url = String(logs.url).replace(/\/v1\/logs\/?(?=$|[?#])/, `/v1/${signal}`);
    if (url !== String(logs.url)) return { ...logs, url };
  } else if (logs && !readEnv("OTEL_EXPORTER_OTLP_LOGS_ENDPOINT")) return logs;
  return readEnv("OTEL_EXPORTER_OTLP_ENDPOINT") ? {} : undefined;
}
