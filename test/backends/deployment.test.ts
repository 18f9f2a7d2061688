// Runs the configurations of docs/deployment.md, changing only their addresses and folders, and what needs Kubernetes.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { expect, it, onTestFinished } from "vitest";
import { parse } from "yaml";
import { startProcess, tempDir } from "../support/child.ts";
import { logTo, range } from "../support/numbered.ts";
import { startReceiver } from "../support/receiver.ts";
import { startVictoriaLogs } from "./harness/backends.ts";
import { startCollector } from "./harness/collector.ts";
import { freeAddress } from "./harness/server.ts";
import { forTest, PATIENCE, samplesOf } from "./support.ts";

function configOf(heading, replacements) {
  let [text] = samplesOf("deployment.md", "yaml", heading);
  for (const [from, to] of replacements) {
    expect(text).toMatch(from);
    text = text.replace(from, to);
  }
  expect(text.match(/(http:\/\/|endpoint: "?)(?!http:|127\.0\.0\.1:|\$\{env|")\S+/g)).toBeNull();
  return parse(text);
}

async function startAgent(gateways) {
  const address = await freeAddress();
  const config = configOf("The agent", [
    ["0.0.0.0:4318", address],
    ["gateway:4318", gateways],
    [/^ *k8s_attributes: .*\n/m, ""],
    [", k8s_attributes", ""],
  ]);
  await forTest(startCollector(config));
  return `http://${address}`;
}

/** `start()` again finds the same volume, as a pod of a StatefulSet does. */
async function gatewayTo({ logs, others }) {
  const address = await freeAddress();
  const config = configOf("The gateway", [
    ["0.0.0.0:4318", address],
    ["/var/lib/otelcol", tempDir()],
    ["http://loki:3100/otlp", logs],
    ["http://tempo:4318", others],
  ]);
  const start = () => forTest(startCollector(config, { METRICS_OTLP_URL: others }));
  return { address, start, server: await start(), isReady: true };
}

/** Stands for the Kubernetes Service: each new connection goes to the next gateway that is ready. */
async function startBalancer(gateways) {
  let connections = 0;
  const server = createServer((client) => {
    const ready = gateways.filter((gateway) => gateway.isReady);
    const [host, port] = ready[connections++ % ready.length].address.split(":");
    pipeline(client, connect(Number(port), host), client, () => client.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

it("loses nothing that was accepted when one of two gateways is killed under load", async () => {
  // The backend starts late, so that all which the first gateway has accepted is still with it when it dies.
  const backendAddress = await freeAddress();
  const backends = { logs: `http://${backendAddress}/insert/opentelemetry`, others: (await startReceiver()).endpoint };
  const gateways = await Promise.all([gatewayTo(backends), gatewayTo(backends)]);
  const agent = await startAgent(await startBalancer(gateways));
  const { burst, account } = await logTo(otlpSink({ url: `${agent}/v1/logs` }));

  const load = setInterval(() => burst(50, { padding: "x".repeat(200) }), 10);
  try {
    await expect.poll(() => account().delivered, PATIENCE).toBeGreaterThan(5000);
    await gateways[0].server.stop("SIGKILL");
    const atKill = account().accepted;
    // A readiness probe takes a moment to notice.
    await setTimeout(300);
    gateways[0].isReady = false;
    await expect.poll(() => account().delivered, PATIENCE).toBeGreaterThan(atKill + 2000);
  } finally {
    clearInterval(load);
  }
  await flush({ timeoutMs: 60_000 });
  const { accepted, delivered, dropped } = account();
  expect([delivered, dropped]).toEqual([accepted, {}]);

  const backend = await forTest(startVictoriaLogs(backendAddress));
  await gateways[0].start();
  const stored = async () => (await backend.query("* | uniq by (n)")).map(({ n }) => Number(n));
  await expect.poll(async () => (await stored()).length, PATIENCE).toBe(accepted);
  expect((await stored()).sort((left, right) => left - right)).toEqual(range(accepted));
  // A record that a retry repeats has the same time, by which a backend can tell.
  expect(await backend.query("* | stats count_uniq(_time) times")).toEqual([{ times: String(accepted) }]);
});

it("passes on no request of more records than spanlog sends, which is what Loki can take", async () => {
  const receiver = await startReceiver();
  const gateway = await gatewayTo({ logs: receiver.endpoint, others: receiver.endpoint });
  const { burst } = await logTo(otlpSink({ url: `${await startAgent(gateway.address)}/v1/logs` }));
  burst(20_000);
  await expect.poll(() => receiver.logs.length, PATIENCE).toBe(20_000);
  expect(receiver.requests.length).toBeGreaterThanOrEqual(20_000 / 2000);
});

it("carries the shop's records, spans and metrics", async () => {
  const receiver = await startReceiver();
  const gateway = await gatewayTo({ logs: receiver.endpoint, others: receiver.endpoint });
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: await startAgent(gateway.address) };
  const ended = await startProcess(process.execPath, ["examples/shop/demo.ts"], { env }).exited;
  expect(ended).toMatchObject({ code: 0, stderr: "" });
  const arrived = () => [receiver.logs.length, receiver.spans.length, receiver.metrics.length > 0];
  await expect.poll(arrived, PATIENCE).toEqual([9, 9, true]);
});
