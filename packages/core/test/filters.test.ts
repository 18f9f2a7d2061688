import { describe, expect, it, vi } from "vitest";
import { collapseDuplicates, debugOnError, except, flush, only, rateLimit, sampleTraces } from "../src/index.ts";
import { setUp, spanIn } from "./support.ts";

it.each([
  [only({ tags: ["sensitive"] }), ["tagged"]],
  [except({ tags: ["sensitive"] }), ["child", "warned"]],
  [only({ level: ["warn"] }), ["warned"]],
  [only({ logger: "*.db" }), ["child"]],
  [except({ logger: "test", level: "warn" }), ["tagged", "child"]],
  [only({ source: "*/filters.test.ts" }), ["tagged", "child", "warned"]],
  [except({ source: /\.test\.ts$/ }), []],
  [(record) => record.message.length === 5, ["child"]],
])("filters by criteria and predicate (%#)", (filter, expected) => {
  const { log, messages } = setUp({ filters: [filter] });
  log.tag("sensitive").info("tagged");
  log.child("db.pool").info("child");
  log.warn("warned");
  expect(messages()).toEqual(expected);
});

it("passes a record that a filter throws on", () => {
  const { log, messages, warnings } = setUp({ filters: [(record) => record.missing.field] });
  log.info("kept");
  expect([messages(), warnings.length]).toEqual([["kept"], 1]);
});

it("collapses duplicates, and says how many when the window ends", async () => {
  const { log, records, messages } = setUp({ filters: [collapseDuplicates({ windowMs: 300 })] });
  for (const port of [1, 1, 2, 1, 1]) log.warn("refused", { port });
  await vi.waitFor(() => expect(messages()).toEqual(["refused", "refused", "refused (3 held back)"]), 5000);
  expect(records[2].attributes).toEqual({ port: 1, "spanlog.held_back": 3 });
});

it("limits the rate of each key, and says how many at a flush", async () => {
  const key = (record) => record.attributes.user;
  const { log, messages } = setUp({ filters: [rateLimit({ limit: 2, windowMs: 60_000, key })] });
  for (let index = 0; index < 5; index++) log.info("a", { user: "a" });
  log.info("b", { user: "b" });
  await flush();
  expect(messages()).toEqual(["a", "a", "b", "a (3 held back)"]);
});

describe("debugOnError", () => {
  it("releases exactly the failing 10 of 1,000 concurrent traces, in order and with their own times", async () => {
    const { log, records } = setUp({ filters: [debugOnError()] });
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const request = async (id) => {
      const traced = log.in(spanIn(id));
      for (const step of ["one", "two", "three"]) {
        traced.debug(step);
        await pause(3 + (id % 7));
      }
      traced[id % 100 === 0 ? "error" : "info"]("end");
    };
    await Promise.all(Array.from({ length: 1000 }, (_, index) => request(index + 1)));
    const traces = [...Map.groupBy(records, (record) => Number(record.traceId))].filter(([, all]) => all.length > 1);
    expect(traces.map(([id]) => id).sort((a, b) => a - b)).toEqual([100, 200, 300, 400, 500, 600, 700, 800, 900, 1000]);
    for (const [, all] of traces) {
      expect(all.map((record) => record.message)).toEqual(["one", "two", "three", "end"]);
      expect(all[0].time).toBeLessThan(all[3].time);
    }
  });

  it("holds nothing outside a trace, and passes a failed trace's later records", () => {
    const { log, messages } = setUp({ filters: [debugOnError()] });
    const lazy = vi.fn();
    log.debug(lazy);
    expect(lazy).not.toHaveBeenCalled();
    log.in(spanIn(1)).error("failed");
    log.in(spanIn(1)).debug("after");
    expect(messages()).toEqual(["failed", "after"]);
  });

  it("is bounded for each trace, and says what that cost", () => {
    const { log, records } = setUp({ filters: [debugOnError({ maxRecordsPerTrace: 2 })] });
    for (const step of "abcde") log.in(spanIn(1)).debug(step);
    log.in(spanIn(1)).error("failed");
    expect(records).toMatchObject([
      { message: "d", attributes: { "spanlog.discarded_before": 3 } },
      { message: "e" },
      {},
    ]);
  });

  it("is bounded in bytes, where the quietest trace goes first", () => {
    const { log, messages } = setUp({ filters: [debugOnError({ maxBytes: 50_000 })] });
    for (let id = 1; id <= 100; id++) log.in(spanIn(id)).debug(`step ${id}`, { text: "x".repeat(1000) });
    for (const id of [1, 100]) log.in(spanIn(id)).error("failed");
    expect(messages()).toEqual(["failed", "step 100", "failed"]);
  });

  it("is bounded in age", async () => {
    const { log, messages } = setUp({ filters: [debugOnError({ maxAgeMs: 10 })] });
    log.in(spanIn(1)).debug("old");
    await new Promise((resolve) => setTimeout(resolve, 30));
    log.in(spanIn(1)).error("failed");
    expect(messages()).toEqual(["failed"]);
  });
});

describe("sampleTraces", () => {
  it("keeps sampled traces, warnings, and records outside a trace", () => {
    const { log, messages } = setUp({ filters: [sampleTraces()] });
    log.in(spanIn(1, 1)).info("sampled");
    log.in(spanIn(2, 0)).info("unsampled");
    log.in(spanIn(2, 0)).warn("warning");
    log.info("outside");
    expect(messages()).toEqual(["sampled", "warning", "outside"]);
  });

  // The specification's threshold for one in four is 0xc0000000000000, against the id's last 56 bits.
  it("decides a ratio at OpenTelemetry's threshold", () => {
    const { log, messages } = setUp({ filters: [sampleTraces({ ratio: 0.25 })] });
    for (const id of ["ffbfffffffffffff", "00c0000000000000", "ffffffffffffff", "1"]) log.in(spanIn(id)).info(id);
    expect(messages()).toEqual(["00c0000000000000", "ffffffffffffff"]);
  });

  it("lets through what debugOnError releases", () => {
    const { log, messages } = setUp({ filters: [sampleTraces({ ratio: 0 }), debugOnError()] });
    log.in(spanIn(1)).debug("held");
    log.in(spanIn(1)).error("failed");
    expect(messages()).toEqual(["held", "failed"]);
  });
});
