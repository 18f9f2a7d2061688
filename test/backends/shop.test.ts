// The example shop, through the Collector, as each backend's own query API gives it back.
import { expect, it, onTestFinished } from "vitest";
import { startProcess } from "../support/child.ts";
import { startStack } from "./harness/stack.ts";
import { PATIENCE, samplesOf } from "./support.ts";

const demo = (args, env) => startProcess(process.execPath, ["examples/shop/demo.ts", ...args], { env });
const tagsOf = (tags) => Object.fromEntries(tags.map(({ key, value }) => [key, value]));

it("gives the failed request's records and spans by one trace id, and counts every record", async () => {
  const { endpoint, victoriaLogs, jaeger, prometheus, stop } = await startStack();
  onTestFinished(stop);
  expect(await demo([], { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint }).exited).toMatchObject({ code: 0, stderr: "" });
  await expect.poll(() => victoriaLogs.query("*"), PATIENCE).toHaveLength(9);

  const [{ trace_id: traceId }] = await victoriaLogs.query("orderId:=A-19");
  const records = await victoriaLogs.query(samplesOf("backends.md", "logsql")[0].replace(/[\da-f]{32}/, traceId));
  expect(records).toMatchObject([
    {
      "service.name": "checkout",
      _msg: "order received",
      "customer.tier": "basic",
      "customer.cardToken": "[redacted]",
    },
    { "service.name": "payments", _msg: "charge failed", amount: "4999.99", "error.code": "LIMIT_EXCEEDED" },
    { "service.name": "checkout", _msg: "order refused", "payment.status": "402" },
  ]);
  expect(await victoriaLogs.query("total:>100 | fields orderId, event_name")).toEqual([
    { orderId: "A-18", event_name: "order.placed" },
  ]);

  const spanCount = () => jaeger.trace(traceId).then(({ spans }) => spans.length);
  await expect.poll(spanCount, PATIENCE).toBe(3);
  const { spans, processes } = await jaeger.trace(traceId);
  const spanOf = ({ span_id }) => {
    const { processID, tags, logs } = spans.find((span) => span.spanID === span_id);
    return {
      service: processes[processID].serviceName,
      tags: tagsOf(tags),
      events: logs.map(({ fields }) => tagsOf(fields)),
    };
  };
  expect(spanOf(records[0])).toMatchObject({
    service: "checkout",
    events: [
      { "log.message": "order received", "customer.tier": "basic" },
      { "log.message": "order refused", "payment.status": 402 },
    ],
  });
  expect(spanOf(records[1])).toMatchObject({
    service: "payments",
    tags: { error: true },
    events: [
      { "log.message": "charge failed", amount: 4999.99 },
      { event: "exception", "exception.type": "CardDeclined" },
    ],
  });

  const stored = await victoriaLogs.query("* | stats by (service.name, severity_text) count() records");
  const counted = () => prometheus.query("sum by (job, level) (spanlog_records_total)");
  await expect
    .poll(async () => (await counted()).map(({ job, level, value }) => `${job} ${level} ${value}`).sort(), PATIENCE)
    .toEqual(stored.map((row) => `${row["service.name"]} ${row.severity_text.toLowerCase()} ${row.records}`).sort());
  expect(await prometheus.query('sum(spanlog_records_delivered_total{sink="otlp"})')).toEqual([{ value: 9 }]);
});

it("with --backends, prints addresses that answer, and takes the servers down when it is stopped", async () => {
  const { child, output, printed, exited } = demo(["--backends"]);
  // The default, SIGKILL, would leave its servers behind.
  onTestFinished(async () => void (child.kill("SIGTERM") && (await exited)));
  await printed("Press Ctrl+C");
  const [traceId] = /[\da-f]{32}/.exec(output.stdout);
  const addresses = [...output.stdout.matchAll(/ {2}(http:\S+)$/gm)].map(([, address]) => address);
  const shown = ["VictoriaLogs", "VictoriaLogs", `"traceID": "${traceId}"`, '"job":"payments"'];
  const read = () => Promise.all(addresses.map(async (address) => (await fetch(address)).text()));
  await expect.poll(read, PATIENCE).toEqual(shown.map((text) => expect.stringContaining(text)));
  child.kill("SIGINT");
  expect(await exited).toMatchObject({ code: 0, stderr: "" });
  for (const address of addresses) await expect(fetch(address)).rejects.toThrow("fetch failed");
});
