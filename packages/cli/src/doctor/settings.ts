import { isSdkDisabled, readEnv, resourceFromEnv, type Signal } from "@spanlog/core/internal";
import type { NodePoster, Protocol } from "@spanlog/otlp/internal";
import {
  configFileVariable,
  connectionBeside,
  exportersOf,
  protocolOf,
  shownUrl,
  signalPoster,
} from "@spanlog/otlp/internal";
import type { Finding } from "./finding.ts";

export const SIGNALS = ["logs", "traces", "metrics"] as const;

/** Where `start()` would send one signal. */
export interface Destination {
  readonly signal: Signal;
  readonly protocol: Protocol;
  readonly poster: NodePoster;
}

/** The exporter's variable that is set: the signal's own, or else the general one. */
export const variableFor = (signal: Signal, suffix: string): string | undefined =>
  [`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_${suffix}`, `OTEL_EXPORTER_OTLP_${suffix}`].find(readEnv);

/** A token that was given without a name splits at its padding, and so becomes the name. */
const shownName = ([name, value]: [string, string]): string => (/^=*$/.test(value) ? "one with no value" : name);

/** The names of the headers that the user has given. */
export const headerNames = ({ connection }: NodePoster): string[] =>
  Object.entries(connection.headers)
    .filter(([name]) => name !== "content-type" && name !== "user-agent")
    .map(shownName);

function describe({ signal, protocol, poster }: Destination): Finding {
  const { url, gzip, tls, proxy } = poster.connection;
  const headers = headerNames(poster);
  const extras = [
    headers.length > 0 && `headers: ${headers.join(", ")}`,
    gzip && "gzip",
    tls.ca && "an authority of its own",
    tls.cert && "a client certificate",
    proxy && `through the proxy ${shownUrl(proxy.url)}`,
  ].filter(Boolean);
  const details = extras.length > 0 ? [extras.join("; ")] : [];
  return { verdict: "ok", text: `${signal} go to ${shownUrl(url)} by ${protocol}`, details };
}

function whyOff(signal: Signal): Finding | undefined {
  const variable = `OTEL_${signal.toUpperCase()}_EXPORTER`;
  if (!exportersOf(signal.toUpperCase() as Uppercase<Signal>).includes("otlp")) {
    const text = `${signal} are not exported, because ${variable} is ${readEnv(variable)}`;
    return { verdict: signal === "logs" ? "problem" : "note", text, advice: `To export them, unset ${variable}` };
  }
  const logs = exportersOf("LOGS").includes("otlp") ? {} : undefined;
  if (signal !== "metrics" || connectionBeside(signal, logs)) return undefined;
  const reason = logs ? "only the logs have an endpoint" : "the logs are not, and no endpoint is set";
  const advice = "To export them, set OTEL_EXPORTER_OTLP_ENDPOINT or OTEL_EXPORTER_OTLP_METRICS_ENDPOINT";
  return { verdict: "note", text: `metrics are not exported, because ${reason}`, advice };
}

function generalFindings(): Finding[] {
  const findings: Finding[] = [];
  const file = configFileVariable();
  if (file) {
    const advice =
      "Set the OTEL_EXPORTER_OTLP_* variables too, or pass the SDK's provider to start() as loggerProvider";
    findings.push({ verdict: "note", text: `${file} is set, but spanlog does not read that file`, advice });
  }
  if (!resourceFromEnv()["service.name"]) {
    const text = "OTEL_SERVICE_NAME is not set: unless the code names the service, look for unknown_service:node";
    findings.push({ verdict: "note", text });
  }
  return findings;
}

/** What the environment says of each signal, and the destinations of those that it exports. */
export function examineSettings(): { findings: Finding[]; destinations: Destination[] } {
  const findings: Finding[] = [];
  const destinations: Destination[] = [];
  if (isSdkDisabled()) {
    const text = "nothing is exported, because OTEL_SDK_DISABLED is true";
    findings.push({ verdict: "problem", text, advice: "Unset OTEL_SDK_DISABLED" });
  }
  for (const signal of isSdkDisabled() ? [] : SIGNALS) {
    const off = whyOff(signal);
    if (off) {
      findings.push(off);
      continue;
    }
    const protocol = protocolOf(signal);
    const poster = signalPoster(signal, {}, protocol === "http/json" ? "application/json" : "application/x-protobuf");
    destinations.push({ signal, protocol, poster });
    findings.push(describe({ signal, protocol, poster }));
  }
  return { findings: [...findings, ...generalFindings()], destinations };
}
