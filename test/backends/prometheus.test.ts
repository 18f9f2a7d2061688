// Runs the PromQL of docs/metrics.md as alerting rules, over what real services report.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runScript, tempDir } from "../support/child.ts";
import { closedPort, startReceiver } from "../support/receiver.ts";
import { startPrometheus } from "./harness/backends.ts";
import { forTest, PATIENCE, samplesOf } from "./support.ts";

const ALERTS = ["losses", "queue", "errors", "surge", "slow", "absent"];
const DAY_MS = 24 * 60 * 60 * 1000;

async function startWithAlerts() {
  const samples = samplesOf("metrics.md", "promql");
  expect(samples).toHaveLength(ALERTS.length);
  const path = join(tempDir(), "rules.yaml");
  const rules = samples.map((expr, index) => ({ alert: ALERTS[index], expr }));
  writeFileSync(path, JSON.stringify({ groups: [{ name: "spanlog", rules }] }));
  const prometheus = await forTest(startPrometheus([path]));
  const alerts = async () => (await prometheus.api("alerts")).alerts.filter(({ state }) => state === "firing");
  const firing = async () => (await alerts()).map(({ labels }) => `${labels.alertname} ${labels.job}`).sort();
  return { ...prometheus, alerts, firing };
}

/**
 * Runs a service that reports to Prometheus twice, since a rate needs two samples: after `first`, and after `second`.
 * It is then killed, so that no report at exit follows.
 */
async function run(prometheus, serviceName, { otlp, first = "log.info('first')", second, agoMs = 0, env }) {
  const script = `
    import { getLogger } from "spanlog";
    import { start } from "spanlog/sdk";
    import { setTimeout } from "node:timers/promises";
    const { now } = Date;
    Date.now = () => now() - ${agoMs};
    const options = ${JSON.stringify({ serviceName, otlp, stdout: false })};
    const logging = start({ ...options, onError() {} });
    const log = getLogger("orders");
    const repeat = (count, write) => Array.from({ length: count }, write);
    ${first};
    await logging.flush();
    ${second};
    await setTimeout(300);
    await logging.flush();
    process.kill(process.pid, "SIGKILL");`;
  const variables = { OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: `${prometheus.otlp}/v1/metrics`, ...env };
  expect(await runScript(script, { env: variables })).toMatchObject({ signal: "SIGKILL", stderr: "" });
}

it("fires the alert on losses with their exact number, and none for a healthy service", async () => {
  const prometheus = await startWithAlerts();
  await expect.poll(prometheus.firing, PATIENCE).toEqual(["absent checkout"]);
  const healthy = await startReceiver();
  await run(prometheus, "checkout", { otlp: { url: healthy.url }, second: "repeat(100, () => log.info('fine'))" });
  await expect.poll(prometheus.firing, PATIENCE).toEqual([]);

  const refusing = await startReceiver({ script: ({ index }) => index > 0 && { status: 403 } });
  await run(prometheus, "lossy", { otlp: { url: refusing.url }, second: "repeat(250, () => log.info('lost'))" });
  await expect.poll(prometheus.firing, PATIENCE).toEqual(["losses lossy"]);
  const [{ labels, value }] = await prometheus.alerts();
  expect([labels.sink, labels.reason, Number(value)]).toEqual(["otlp", "refused", 250]);
});

it("fires each of the other alerts for the service that earns it", async () => {
  const prometheus = await startWithAlerts();
  const otlp = { url: (await startReceiver()).url };
  const slow = await startReceiver({ script: ({ index }) => index > 0 && { delayMs: 2600 } });
  await run(prometheus, "surging", { otlp, second: "log.info('quiet')", agoMs: DAY_MS + 1000 });
  await Promise.all([
    run(prometheus, "surging", { otlp, second: "repeat(5000, () => log.info('loud'))" }),
    run(prometheus, "failing", { otlp, first: "log.error('first')", second: "log.error('second')" }),
    run(prometheus, "waiting", { otlp: { url: slow.url }, second: "log.info('second')" }),
    run(prometheus, "stuck", {
      otlp: { url: `http://127.0.0.1:${await closedPort()}/v1/logs` },
      second: "repeat(100, () => log.info('x'.repeat(200_000))); await setTimeout(2000)",
      // While records are stuck, a flush leaves the metrics to their interval.
      env: { OTEL_METRIC_EXPORT_INTERVAL: "250" },
    }),
  ]);
  await expect
    .poll(prometheus.firing, PATIENCE)
    .toEqual(["absent checkout", "errors failing", "queue stuck", "slow waiting", "surge surging"]);
});
