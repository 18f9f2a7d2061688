import { describe, expect, it, vi } from "vitest";
import {
  addSink,
  batchingSink,
  configure,
  debugOnError,
  except,
  flush,
  getLogger,
  memorySink,
  removeSink,
  shutdown,
  stats,
} from "../src/index.ts";
import { setUp, spanIn } from "./support.ts";

it("keeps levels, filters and redaction during and after shutdown", async () => {
  const printed = vi.spyOn(console, "error").mockReturnValue();
  const mask = (record) => ({ ...record, attributes: { ...record.attributes, card: "masked" } });
  setUp({ levels: { rows: "off" }, filters: [except({ tags: ["private"] }), mask], redact: { keys: ["ssn"] } });
  const work = (when) => {
    getLogger("pay").info(when, { card: "HIDDEN", ssn: "HIDDEN" });
    getLogger("pay").tag("private").info("HIDDEN");
    getLogger("rows").info("HIDDEN");
  };
  const closing = shutdown();
  work("during");
  await closing;
  work("after");
  const text = printed.mock.calls.map(([line]) => String(line)).join("\n");
  printed.mockRestore();
  expect(text).toMatch(/during.*masked.*\n.*after.*masked/);
  expect(text).not.toContain("HIDDEN");
});

it("takes back a sink that was removed, with its account", async () => {
  const sent = [];
  const sink = batchingSink({ send: (records) => void sent.push(...records.map((record) => record.message)) });
  const { log } = setUp({ sinks: [sink] });
  log.info("before");
  await removeSink(sink);
  addSink(sink);
  log.info("after");
  await flush();
  expect(sent).toEqual(["before", "after"]);
  expect(stats().sinks.at(-1)).toEqual({ name: "batching", accepted: 2, delivered: 2, queued: 0, dropped: {} });
});

it("sends what a filter held across configure by the new sinks, filters and redaction", () => {
  const hold = debugOnError();
  const { log, messages } = setUp({ filters: [hold] });
  const traced = log.in(spanIn(1));
  traced.debug("step", { card: "4111" });
  traced.debug("unwanted");
  const next = memorySink();
  configure({ sinks: [next], filters: [hold, (record) => record.message !== "unwanted"], redact: { keys: ["card"] } });
  traced.error("failed");
  expect(messages()).toEqual([]);
  expect(next.records.map(({ message, attributes }) => [message, attributes.card])).toEqual([
    ["step", "[redacted]"],
    ["failed", undefined],
  ]);
});

describe("a sink that wraps one of spanlog's", () => {
  it.each([
    ["as a copy", (inner) => ({ ...inner, write: (record) => inner.write(record) })],
    ["by its write alone", (inner) => ({ name: "batching", write: (record) => inner.write(record) })],
  ])("has that one's account, %s", async (_name, wrap) => {
    const inner = batchingSink({ send: () => Promise.reject(new Error("no")), isPermanent: () => true });
    const { log } = setUp({ sinks: [wrap(inner)] });
    log.info("a");
    expect(stats().sinks[0]).toEqual({ name: "batching", accepted: 1, delivered: 0, queued: 1, dropped: {} });
    await flush();
    expect(stats().sinks[0]).toEqual({
      name: "batching",
      accepted: 1,
      delivered: 0,
      queued: 0,
      dropped: { refused: 1 },
    });
  });
});
