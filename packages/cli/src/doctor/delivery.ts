import { type Signal, within } from "@spanlog/core/internal";
import { type Answer, type Failure, judge, type Reply, readOtlpReceipt, shownUrl } from "@spanlog/otlp/internal";
import type { Finding } from "./finding.ts";
import type { Samples } from "./samples.ts";
import { type Destination, headerNames, variableFor } from "./settings.ts";

/** For a time-out that the environment has made longer, or endless. */
const LONGEST_WAIT_MS = 15_000;
const SAMPLE: Record<Signal, string> = { logs: "record", traces: "span", metrics: "metric" };

const toSet = ({ signal }: Destination, suffix: string): string =>
  variableFor(signal, suffix) ?? `OTEL_EXPORTER_OTLP_${suffix}`;

function adviceOnFailure({ failure, message }: Failure, destination: Destination): string {
  const { protocol, poster } = destination;
  const endpoint = toSet(destination, "ENDPOINT");
  const ports = "Collectors take gRPC on port 4317, and HTTP on 4318";
  const other = `${toSet(destination, "PROTOCOL")}=${protocol === "grpc" ? "http/protobuf" : "grpc"}`;
  const advice: [RegExp, string][] = [
    [/speaks? gRPC/, `Set ${other}, or change the port in ${endpoint}. ${ports}`],
    [/not speak TLS/, `Begin ${endpoint} with http://, or give it the port that has TLS`],
    [/altnames/, `Give ${endpoint} a host name that the server's certificate has`],
    [/expired|not yet valid/, "Renew the certificate, or set this machine's clock right"],
    [
      /alert (certificate required|bad certificate|unknown ca|handshake failure)/,
      "Set OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE and OTEL_EXPORTER_OTLP_CLIENT_KEY to PEM files that the server accepts",
    ],
    [/certificate/, `Set ${toSet(destination, "CERTIFICATE")} to the PEM file of the authority that signed it`],
  ];
  const known = advice.find(([pattern]) => pattern.test(message));
  if (known) return known[1];
  if (poster.connection.proxy) return "Check the proxy in HTTPS_PROXY or HTTP_PROXY, or name the host in NO_PROXY";
  if (/ENOTFOUND|EAI_AGAIN/.test(message)) return `Check the host name in ${endpoint}, which does not resolve here`;
  if (message === "ECONNREFUSED") return `Start the collector, or set ${endpoint} to its address. ${ports}`;
  if (failure === "silent") return `Check ${endpoint}, and that no firewall drops the connection`;
  return `Check the port in ${endpoint}, and whether it needs https:// or a client certificate. ${ports}`;
}

function adviceOnAnswer({ status, statusName }: Answer, destination: Destination): string | undefined {
  const { signal, poster } = destination;
  const endpoint = toSet(destination, "ENDPOINT");
  if (status === 401 || status === 403) {
    const state = headerNames(poster).length > 0 ? "Check the credentials in" : "No credentials were sent. Put them in";
    return `${state} ${toSet(destination, "HEADERS")}, written like authorization=Bearer%20TOKEN`;
  }
  if (status === 407) return "Put the proxy's user and password in its address, in HTTPS_PROXY or HTTP_PROXY";
  if (status === 415) return `Set ${toSet(destination, "PROTOCOL")} to a protocol that the server takes`;
  const pipeline = `a pipeline for ${signal}, or set OTEL_${signal.toUpperCase()}_EXPORTER=none`;
  if (statusName === "UNIMPLEMENTED") return `Give the collector ${pipeline}`;
  if (status === 404 || status === 405) {
    const rule = endpoint === "OTEL_EXPORTER_OTLP_ENDPOINT" ? `gains /v1/${signal}` : "is used as it is";
    return `Check the path: ${endpoint} ${rule}. If that is right, give the collector ${pipeline}`;
  }
  return undefined;
}

async function post({ signal, protocol, poster }: Destination, samples: Samples): Promise<Reply> {
  const posting = poster.post(samples.request(signal, protocol === "http/json"));
  // A request alone would let the process end without its answer.
  const isInTime = await within(LONGEST_WAIT_MS, posting);
  poster.close();
  return isInTime ? posting : { failure: "silent", message: `waited ${LONGEST_WAIT_MS} ms` };
}

/** Sends one sample, once, and says what was answered and what to change. */
export async function examineDelivery(destination: Destination, samples: Samples): Promise<Finding> {
  const { connection } = destination.poster;
  const sample = `the ${SAMPLE[destination.signal]}`;
  const reply = await post(destination, samples);
  const outcome = judge(reply, readOtlpReceipt, connection, "");
  const details = outcome.explanation ? [outcome.explanation.replace(/\. $/, "")] : [];
  if ("failure" in reply)
    return {
      verdict: "problem",
      text: `${sample} did not arrive`,
      details,
      advice: adviceOnFailure(reply, destination),
    };
  if (outcome.kind !== "delivered" || outcome.rejected) {
    const passing = outcome.kind === "retry" ? "A service would retry. If it lasts, read" : "Read";
    const advice = adviceOnAnswer(reply, destination) ?? `${passing} the collector's own log`;
    return { verdict: "problem", text: `${sample} was refused`, details, advice };
  }
  const answered = `${shownUrl(connection.url)} answered ${reply.statusName ?? reply.status}`;
  if (!reply.contentType.startsWith("text/html"))
    return { verdict: "ok", text: `${sample} was accepted: ${answered}`, details };
  const advice = `Set ${toSet(destination, "ENDPOINT")} to the address that takes OTLP, and not that of a user interface`;
  return { verdict: "problem", text: `${sample} went to a web page`, details: [`${answered}, with HTML`], advice };
}
