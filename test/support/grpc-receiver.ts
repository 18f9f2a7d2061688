import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { onTestFinished } from "vitest";
import { decodeRequest } from "./otlp-schema.ts";
import { SIGNALS } from "./receiver.ts";

export const { status } = grpc;

const SERVICES = { logs: "logs.v1.LogsService", traces: "trace.v1.TraceService", metrics: "metrics.v1.MetricsService" };
const asItIs = (bytes) => bytes;

function credentialsOf(tls) {
  if (!tls) return grpc.ServerCredentials.createInsecure();
  const pair = { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) };
  return grpc.ServerCredentials.createSsl(Buffer.from(tls.ca), [pair], tls.requestCert);
}

/** A grpc-js server on loopback that closes with the test. `handle(signal, call, done)` takes and gives bytes. */
export async function grpcServer(handle, { tls, port: wanted = 0, signals = Object.keys(SERVICES), settings } = {}) {
  const server = new grpc.Server(settings);
  for (const signal of signals) {
    const path = `/opentelemetry.proto.collector.${SERVICES[signal]}/Export`;
    server.register(path, (call, done) => handle(signal, call, done), asItIs, asItIs, "unary");
  }
  const port = await promisify(server.bindAsync.bind(server))(`127.0.0.1:${wanted}`, credentialsOf(tls));
  const close = () => server.forceShutdown();
  onTestFinished(close);
  return { port, endpoint: `${tls ? "https" : "http"}://127.0.0.1:${port}`, close };
}

const field = (tag, bytes) => Buffer.concat([Buffer.from([tag, bytes.length]), Buffer.from(bytes)]);

/** Trailers with a google.rpc.Status whose RetryInfo asks for 1.25 s, after a detail of another kind. */
export function retryInfo() {
  const detail = (type, value) =>
    field(
      0x1a,
      Buffer.concat([field(0x0a, Buffer.from(`type.googleapis.com/google.rpc.${type}`)), field(0x12, value)]),
    );
  const delay = field(0x0a, [0x08, 1, 0x10, 0x80, 0xe5, 0x9a, 0x77]);
  const metadata = new grpc.Metadata();
  metadata.set("grpc-status-details-bin", Buffer.concat([detail("ErrorInfo", []), detail("RetryInfo", delay)]));
  return metadata;
}

/**
 * `startReceiver` for gRPC. `script({ index, headers })` decides the fate of each logs request. It returns nothing to
 * accept it, or `{ code, details, metadata, body, delayMs }`, or "hang".
 */
export async function startGrpcReceiver({ script, ...options } = {}) {
  const received = { logs: [], spans: [], metrics: [], requests: [] };
  let logRequests = 0;
  const server = await grpcServer((signal, call, done) => {
    const headers = call.metadata.getMap();
    received.requests.push({ signal, headers, peer: call.getPeer(), at: performance.now() });
    const reply = (signal === "logs" && script?.({ index: logRequests++, headers })) || {};
    if (reply === "hang") return;
    const [list, itemsOf] = SIGNALS[signal];
    if (!reply.code) for (const item of itemsOf(decodeRequest(signal, call.request))) received[list].push(item);
    const answer = () => (reply.code ? done(reply) : done(null, Buffer.from(reply.body ?? [])));
    setTimeout(answer, reply.delayMs ?? 0);
  }, options);
  return Object.assign(received, server);
}
