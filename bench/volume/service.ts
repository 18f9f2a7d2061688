// One of three services in a chain: gateway → orders → payments. Each has the SDK's tracer and logs over OTLP.
import { once } from "node:events";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
import { NodeSDK } from "@opentelemetry/sdk-node";
import { annotate, getLogger, keepTraces, stats } from "spanlog";
import { logHttp } from "spanlog/http";
import { start } from "spanlog/sdk";
import { type Mode, RATIO, SLOWER_THAN_MS, troubleOf } from "./workload.ts";

const [name, mode, next] = process.argv.slice(2) as [string, Mode, string | undefined];

// Spans are made and propagated but not exported, so that the bytes are the logs' alone.
const discard = { onStart() {}, onEnd() {}, async forceFlush() {}, async shutdown() {} };
new NodeSDK({
  serviceName: name,
  autoDetectResources: false,
  instrumentations: [new HttpInstrumentation()],
  spanProcessors: [discard],
  metricReaders: [],
  logRecordProcessors: [],
}).start();
// The instrumentation hooks `require`.
const http: typeof import("node:http") = createRequire(import.meta.url)("node:http");

const logging = start({
  level: mode === "debug" ? "debug" : "info",
  filters: mode === "keepTraces" ? [keepTraces({ ratio: RATIO, slowerThanMs: SLOWER_THAN_MS })] : [],
  stdout: false,
  spanEvents: false,
  metrics: false,
  // A Collector that is built without optimisation falls behind at debug.
  otlp: { maxQueueBytes: 256 * 2 ** 20 },
});
const log = getLogger(name);

async function callNext(order: number): Promise<number> {
  const [response] = await once(http.get(`${next}/orders/${order}`), "response");
  await once(response.resume(), "end");
  return response.statusCode;
}

async function handle(order: number): Promise<number> {
  const trouble = troubleOf(order);
  annotate({ "http.route": "/orders/:id", order: { id: order } });
  log.info("order received", { order, customer: `c-${order % 977}` });
  log.debug("cache checked", { order, key: `order:${order}`, hit: order % 3 === 0 });
  log.debug("price worked out", { order, total: 19.9 + (order % 50), items: 1 + (order % 4) });
  if (trouble?.at === name && trouble.kind === "slow") await sleep(SLOWER_THAN_MS + 100);
  const answer = next ? await callNext(order) : 200;
  const failsHere = trouble?.at === name && trouble.kind === "fails";
  if (failsHere) annotate({ error: new Error("the database refused the write") });
  const status = failsHere ? 500 : answer >= 500 ? 502 : 200;
  log.debug("answer chosen", { order, status });
  log.info("order handled", { order, status });
  return status;
}

const server = http.createServer(
  logHttp(async (request: import("node:http").IncomingMessage, response: import("node:http").ServerResponse) => {
    response.writeHead(await handle(Number(request.url?.split("/")[2]))).end();
  }),
);
await once(server.listen(0, "127.0.0.1"), "listening");
const cpuBefore = process.cpuUsage();
process.send?.(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);

await once(process, "message");
await logging.flush({ timeoutMs: 300_000 });
const { user, system } = process.cpuUsage(cpuBefore);
const lost = stats().sinks.reduce((sum, sink) => sum + sink.accepted - sink.delivered, 0);
process.send?.({ cpuMs: (user + system) / 1000, lost }, () => process.exit());
