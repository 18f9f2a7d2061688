import { describe, expect, it, onTestFinished, vi } from "vitest";
import { routing } from "../src/config/routing.ts";
import {
  addFilter,
  addSink,
  configure,
  disableLogging,
  flush,
  getLogger,
  liveSink,
  lockConfiguration,
  memorySink,
  removeFilter,
  removeSink,
  setLevel,
  shutdown,
  stats,
} from "../src/index.ts";
import { setUp } from "./support.ts";

const messagesOf = (sink) => sink.records.map((record) => record.message);

describe("routes", () => {
  it("add to a logger's ancestors' or replace them", () => {
    const [db, audit] = [memorySink(), memorySink()];
    const { messages } = setUp({
      filters: [(record) => !record.message.includes("noise")],
      loggers: { db: { sinks: [db] }, audit: { sinks: [audit], inheritSinks: false, inheritFilters: false } },
    });
    for (const name of ["app", "db.pool", "audit"]) for (const text of [name, "noise"]) getLogger(name).info(text);
    expect([messages(), messagesOf(db), messagesOf(audit)]).toEqual([
      ["app", "db.pool"],
      ["db.pool"],
      ["audit", "noise"],
    ]);
  });

  it("give a sink a threshold or an exact set of levels", () => {
    const sinks = [memorySink({ level: "warn" }), memorySink({ level: ["info", "error"] })];
    const { log } = setUp({ sinks });
    for (const level of ["info", "warn", "error"]) log[level](level);
    expect(sinks.map(messagesOf)).toEqual([
      ["warn", "error"],
      ["info", "error"],
    ]);
  });

  it("change at run time, and close what leaves", async () => {
    const { log, messages } = setUp();
    const sink = { name: "extra", write: vi.fn(), flush: vi.fn(), close: vi.fn() };
    addSink(sink, { logger: "test" });
    addFilter("shout", (record) => ({ ...record, message: record.message.toUpperCase() }));
    log.info("one");
    removeFilter("shout");
    await removeSink("extra");
    log.info("two");
    expect(messages()).toEqual(["ONE", "two"]);
    expect([sink.write, sink.flush, sink.close].map((method) => method.mock.calls.length)).toEqual([1, 1, 1]);
  });

  it("outlast a configure that names no sinks", () => {
    const { log, messages } = setUp();
    configure({ level: "debug" });
    log.debug("kept");
    expect(messages()).toEqual(["kept"]);
  });

  it("flush after a record tagged so", () => {
    const sink = { write() {}, flush: vi.fn() };
    setUp({ sinks: [sink] })
      .log.tag("flush")
      .info("now");
    expect(sink.flush).toHaveBeenCalledOnce();
  });
});

describe("a faulty sink", () => {
  it("harms no other, and its losses are counted", async () => {
    const fail = () => {
      throw new Error("broken");
    };
    const sinks = [
      { name: "throws", write: fail, flush: fail, close: fail },
      { name: "rejects", write: async () => fail() },
      { name: "hangs", write: () => new Promise(() => {}), flush: () => new Promise(() => {}) },
      { name: "changes", write: (record) => Object.assign(record.attributes, { n: 0 }) },
    ];
    const { log, records, warnings } = setUp({ sinks });
    for (const n of [1, 2]) log.info("record", { n });
    await flush({ timeoutMs: 20 });
    expect(records.map((record) => record.attributes.n)).toEqual([1, 2]);
    expect(stats().sinks.slice(0, 3)).toEqual([
      { name: "throws", accepted: 2, delivered: 0, queued: 0, dropped: { error: 2 } },
      { name: "rejects", accepted: 2, delivered: 0, queued: 0, dropped: { error: 2 } },
      { name: "hangs", accepted: 2, delivered: 0, queued: 2, dropped: {} },
    ]);
    await shutdown({ timeoutMs: 20 });
    expect(warnings).toContain('spanlog: sink "throws" lost 2 of 2 records (error: 2)');
    expect(stats().sinks[2]).toMatchObject({ queued: 0, dropped: { shutdown: 2 } });
  });

  it("that logs cannot loop", () => {
    const { log, messages } = setUp({ sinks: [{ write: () => getLogger("sink").info("wrote") }] });
    log.info("first");
    expect(messages()).toEqual(["wrote", "first"]);
    expect(stats().sinks[0].dropped).toEqual({ reentrant: 1 });
  });
});

it("hands records to a live reader, and drops the oldest for a slow one", async () => {
  const live = liveSink({ maxRecords: 2 });
  const { log } = setUp({ sinks: [live] });
  for (const message of ["a", "b", "c"]) log.info(message);
  const reading = Array.fromAsync(live, (record) => record.message);
  await flush();
  log.info("d");
  await shutdown();
  expect(await reading).toEqual(["b", "c", "d"]);
  expect(stats().sinks[0]).toMatchObject({ delivered: 3, dropped: { queue_full: 1 } });
});

it.each([
  [{ level: "loud" }, /level must be all, off, trace, .*; got "loud"/],
  [{ sink: [] }, /must be one of level, levels, sinks, .*; got "sink"/],
  [{ sinks: [() => {}] }, /sinks\[0\] must be a sink.*; got a function/],
  [{ limits: { depth: -1 } }, /limits.depth must be a number above 0; got -1/],
  [{ redact: { patterns: ["a"] } }, /redact.patterns\[0\] must be a RegExp; got "a"/],
])("refuses the configuration %o and keeps the last", (options, message) => {
  const { log, messages } = setUp();
  expect(() => configure(options)).toThrow(message);
  log.info("still here");
  expect(messages()).toEqual(["still here"]);
});

it("can be locked against everyone but the holder of the key", () => {
  const { log, messages, warnings } = setUp();
  const change = lockConfiguration();
  onTestFinished(() => void Object.assign(routing, { locked: false }));
  configure({ sinks: [] });
  setLevel("", "off");
  disableLogging();
  change(() => setLevel("", "debug"));
  log.debug("heard");
  expect(messages()).toEqual(["heard"]);
  expect(warnings).toHaveLength(3);
  expect(lockConfiguration).toThrow("already locked");
});

it("can be disabled for good", () => {
  onTestFinished(() => void Object.assign(routing, { disabled: false }));
  disableLogging();
  const { log, messages } = setUp({ level: "all" });
  log.fatal("unheard");
  expect(messages()).toEqual([]);
});
