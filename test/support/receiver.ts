import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { onTestFinished } from "vitest";
import { decodeRequest, logsOf, metricsOf, spansOf } from "./otlp-schema.ts";

export const SIGNALS = { logs: ["logs", logsOf], traces: ["spans", spansOf], metrics: ["metrics", metricsOf] };

/**
 * A loopback OTLP/HTTP receiver that closes with the test.
 *
 * `script({ index, body, headers })` decides the fate of each logs request. It returns nothing to accept it, or
 * `{ status, headers, body, delayMs, keep }`, or "hang". `reset(index)` true cuts the connection in mid-body.
 */
export async function startReceiver({ script, reset, tls, port = 0 } = {}) {
  const received = { logs: [], spans: [], metrics: [], requests: [], connections: 0 };
  let logRequests = 0;

  async function handle(request, response) {
    const signal = /(traces|metrics)$/.exec(request.url)?.[1] ?? "logs";
    const index = signal === "logs" ? logRequests++ : -1;
    if (index >= 0 && reset?.(index)) return request.once("data", () => request.socket.resetAndDestroy());
    const wire = await buffer(request).catch(() => undefined);
    if (!wire) return;
    const { headers } = request;
    const body = headers["content-encoding"] === "gzip" ? gunzipSync(wire) : wire;
    received.requests.push({ signal, path: request.url, headers, bytes: body.length, at: performance.now() });
    const reply = (index >= 0 && (await script?.({ index, body, headers }))) || {};
    if (reply === "hang") return;
    const { status = 200, keep = status === 200 } = reply;
    if (keep) {
      const [list, itemsOf] = SIGNALS[signal];
      for (const item of itemsOf(decodeRequest(signal, body, headers["content-type"]))) received[list].push(item);
    }
    if (reply.delayMs) await new Promise((resolve) => setTimeout(resolve, reply.delayMs));
    response.writeHead(status, { "content-type": headers["content-type"], ...reply.headers }).end(reply.body);
  }

  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  server.on("connection", () => received.connections++);
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(close);
  const endpoint = `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`;
  return Object.assign(received, { endpoint, url: `${endpoint}/v1/logs`, port: server.address().port, close });
}

/** A loopback port on which nothing listens. */
export async function closedPort() {
  const { port, close } = await startReceiver();
  await close();
  return port;
}
