import { setTimeout } from "node:timers/promises";
import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { expect, it } from "vitest";
import { runScript } from "../support/child.ts";
import { logTo, numbers, range, service } from "../support/numbered.ts";
import { fileCollector, PATIENCE } from "./support.ts";

const SMALL_BODIES = { http: { max_request_body_size: 64 * 1024 } };
const padding = "x".repeat(200);
const totals = ({ accepted, delivered, dropped }) => ({ accepted, delivered, dropped });

it.each(["none", "gzip"])("splits a body over the limit until it fits, with compression %s", async (compression) => {
  const collector = await fileCollector(SMALL_BODIES);
  const { burst, account } = await logTo(otlpSink({ url: collector.url, compression }));
  burst(10_000, { padding });
  await flush({ timeoutMs: 60_000 });
  expect(totals(account())).toEqual({ accepted: 10_000, delivered: 10_000, dropped: {} });
  expect(numbers((await collector.stop()).logs)).toEqual(range(10_000));
});

it("loses only the record that is over the limit by itself, and counts it", async () => {
  const collector = await fileCollector(SMALL_BODIES);
  const { burst, account } = await logTo(otlpSink({ url: collector.url }));
  burst(500);
  burst(1, { padding: "x".repeat(100_000) });
  burst(499);
  await flush({ timeoutMs: 60_000 });
  expect(totals(account())).toEqual({ accepted: 1000, delivered: 999, dropped: { too_large: 1 } });
  expect(numbers((await collector.stop()).logs)).toEqual(range(1000).filter((n) => n !== 500));
});

it("keeps what the memory limiter refuses, says why, and delivers it once there is room", async () => {
  const limiter = (limit_mib) => ({ processors: { memory_limiter: { check_interval: "10ms", limit_mib } } });
  const collector = await fileCollector(limiter(1));
  await expect.poll(collector.output, PATIENCE).toContain("Refusing data");
  const { burst, account, warnings } = await logTo(otlpSink({ url: collector.url }));
  burst(5000);
  await expect.poll(() => warnings.join(), PATIENCE).toMatch(/503.*high memory usage/);
  expect(account()).toMatchObject({ delivered: 0, queued: 5000 });

  await collector.restart(limiter(4096));
  await flush({ timeoutMs: 60_000 });
  expect(totals(account())).toEqual({ accepted: 5000, delivered: 5000, dropped: {} });
  expect(numbers((await collector.stop()).logs)).toEqual(range(5000));
});

it("loses and repeats nothing through a restart in mid-stream", async () => {
  const collector = await fileCollector();
  const { burst, account } = await logTo(otlpSink({ url: collector.url }));
  const stream = setInterval(() => burst(20, { padding }), 10);
  try {
    await expect.poll(() => account().delivered, PATIENCE).toBeGreaterThan(0);
    await collector.stop();
    await setTimeout(600);
    await collector.restart();
    await setTimeout(300);
  } finally {
    clearInterval(stream);
  }
  await flush({ timeoutMs: 60_000 });
  const { accepted } = account();
  expect(totals(account())).toEqual({ accepted, delivered: accepted, dropped: {} });
  expect(numbers((await collector.stop()).logs)).toEqual(range(accepted));
});

it.each([
  ["", {}],
  [", in bodies small enough", SMALL_BODIES],
])("delivers after process.exit()%s", async (_, settings) => {
  const collector = await fileCollector(settings);
  const options = { stdout: false, hooks: { timeoutMs: 30_000 } };
  const ended = await runScript(service({ url: collector.url }, "burst(20_000); process.exit(3);", options));
  expect(ended).toMatchObject({ code: 3, stderr: "" });
  expect(numbers((await collector.stop()).logs)).toEqual(range(20_000));
});
