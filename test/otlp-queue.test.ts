import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { expect, it } from "vitest";
import { runScript } from "./support/child.ts";
import { logTo, numbers, range, service } from "./support/numbered.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";

const ORDINARY = `
  import { trace } from "@opentelemetry/api";
  const traced = log.in(trace.wrapSpanContext({ traceId: "ab".repeat(16), spanId: "cd".repeat(8), traceFlags: 1 }));
  const ordinary = (count) => {
    for (let i = 0; i < count; i++) traced.info("request handled", {
      "http.route": "/orders/:id", status: 200, ok: true, ms: i / 7, requestId: "req-" + i, user: { id: i, plan: "gold", tags: ["a", "b"] },
    });
  };`;

it("holds a synchronous burst of 100,000 ordinary records, and stays flat at ten times that", async () => {
  const body = `${ORDINARY}
    const held = () => { gc(); gc(); const { heapUsed, arrayBuffers } = process.memoryUsage(); return heapUsed + arrayBuffers; };
    ordinary(100_000);
    const afterBurst = stats().sinks[0];
    ordinary(100_000);
    const full = held();
    for (let round = 0; round < 8; round++) { ordinary(100_000); await new Promise((done) => setTimeout(done, 5)); }
    console.log(JSON.stringify({ afterBurst, growth: held() - full, end: stats().sinks[0] }));`;
  const url = `http://127.0.0.1:${await closedPort()}/v1/logs`;
  const { stdout } = await runScript(service({ url }, body, { stdout: false }), { flags: ["--expose-gc"] });
  const { afterBurst, growth, end } = JSON.parse(stdout);
  expect([afterBurst.queued, afterBurst.dropped]).toEqual([100_000, {}]);
  expect(end.queued + end.dropped.queue_full).toBe(1_000_000);
  expect(growth).toBeLessThan(4 << 20);
});

it("finds room for errors in a full queue, even when every batch holds one", async () => {
  const receiver = await startReceiver();
  // Each batch that is cut down to its errors still carries the resource, with this machine's name.
  const { log, burst, account, warnings } = await logTo(otlpSink({ url: receiver.url, maxQueueBytes: 130_000 }));
  for (let error = 0; error < 500; error++) {
    burst(20);
    log.child(`part${error % 3}`).error("failed", { error });
  }
  await flush({ timeoutMs: 30_000 });
  const errors = receiver.logs.filter((record) => record.severity === 17);
  expect(errors.map(({ scope, attributes }) => [attributes.error, scope]).sort((a, b) => a[0] - b[0])).toEqual(
    range(500).map((error) => [error, `test.part${error % 3}`]),
  );
  expect(account()).toMatchObject({
    delivered: receiver.logs.length,
    dropped: { queue_full: 10_500 - receiver.logs.length },
  });
  expect(warnings).toHaveLength(1);
});

it("is bounded when it holds nothing but errors", async () => {
  const receiver = await startReceiver();
  const { burst, account } = await logTo(otlpSink({ url: receiver.url, maxQueueBytes: 100_000 }));
  burst(10_000, {}, "error");
  await flush({ timeoutMs: 30_000 });
  expect(receiver.requests.reduce((sum, request) => sum + request.bytes, 0)).toBeLessThan(101_000);
  expect(numbers(receiver.logs)).toEqual(range(account().delivered));
});
