import { context, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { routing } from "../src/config/routing.ts";
import {
  configure,
  defineLevel,
  getLogger,
  listLoggers,
  logged,
  setEnabled,
  setLevel,
  withAttributes,
} from "../src/index.ts";
import { calls } from "../src/logger/capture.ts";
import { named } from "../src/logger/logger.ts";
import { setUp, spanIn } from "./support.ts";

describe("levels", () => {
  it("are OpenTelemetry's severities", () => {
    const { log, records } = setUp({ level: "all" });
    for (const level of ["trace", "debug", "info", "warn", "error", "fatal"]) log[level](level);
    expect(records.map(({ level, message, severity }) => level === message && severity)).toEqual([1, 5, 9, 13, 17, 21]);
  });

  it("are inherited, and change at once for descendants and views that exist", () => {
    const view = getLogger("shop.db").child("pool").with({ a: 1 });
    const { messages } = setUp({ level: "warn", levels: { shop: "info", "*.cache": "off" } });
    view.debug("hidden");
    view.info("from shop");
    getLogger("shopping").info("not under shop");
    getLogger("shop.cache").fatal("off");
    setLevel("shop.db", "DEBUG");
    view.debug("raised");
    setLevel("shop.db", undefined);
    view.debug("back");
    expect(messages()).toEqual(["from shop", "raised"]);
    expect([view.name, view.enabled("info"), view.enabled("debug")]).toEqual(["shop.db.pool", true, false]);
  });

  it.each([
    ["verbose", 1],
    ["Warning", 13],
    ["notice", 10],
    ["critical", 18],
    ["ERR", 17],
    [" dbg ", 5],
    [11, 11],
  ])("parse %j", (name, severity) => {
    const { log, records } = setUp({ level: "all" });
    log.log(name, "message");
    expect(records[0].severity).toBe(severity);
  });

  it("may be custom, and an unknown one is logged as info with one warning", () => {
    const audit = defineLevel("audit", 10);
    const { log, records, warnings } = setUp({ level: "AUDIT" });
    log.info("below");
    log.log(audit, "kept");
    setLevel("", "info");
    log.log("nonsense", "kept");
    log.log(undefined, "kept");
    expect(records.map((record) => record.level)).toEqual(["audit", "info", "info"]);
    expect(warnings).toHaveLength(1);
    expect(() => defineLevel("audit", 11)).toThrow("not in use");
  });
});

describe("loggers", () => {
  it("are the same for the same name, and named after a class", () => {
    class Orders {}
    logged("shop")(Orders);
    expect(getLogger("a").child("b")).toBe(getLogger("a.b"));
    expect([getLogger(Orders).name, new Orders().log.name]).toEqual(["Orders", "shop.Orders"]);
  });

  it("switch off and on by subtree, and are listed with their effective levels", () => {
    const { messages } = setUp({ levels: { tree: "debug" } });
    setEnabled("tree.*", false);
    setEnabled("tree.b", true);
    for (const name of ["tree", "tree.a.leaf", "tree.b"]) getLogger(name).info(name);
    expect(messages()).toEqual(["tree", "tree.b"]);
    expect(listLoggers().filter(({ name }) => name.startsWith("tree"))).toEqual([
      { name: "tree", level: "debug", enabled: true },
      { name: "tree.a", level: "debug", enabled: false },
      { name: "tree.a.leaf", level: "debug", enabled: false },
      { name: "tree.b", level: "debug", enabled: true },
    ]);
  });

  it("write readable lines to standard error before any configuration", () => {
    const written = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => written.mockRestore());
    routing.settings = undefined;
    routing.generation++;
    getLogger("early").debug("hidden");
    getLogger("early").info("shown", { a: 1 });
    expect(written.mock.calls).toEqual([[expect.stringMatching(/^\S+Z INFO {2}early: shown a=1$/)]]);
  });

  it("stay bounded in number, and still follow the levels", () => {
    const { messages } = setUp();
    const evicted = Array.from({ length: 30_000 }, (_, index) => getLogger(`user.${index}`))[20_000];
    expect(named.loggers.size + named.recentLoggers.size).toBeLessThanOrEqual(11_000);
    setLevel("user", "debug");
    evicted.debug("followed");
    expect(messages()).toEqual(["followed"]);
  });
});

describe("calls", () => {
  it("run lazy arguments only when logged, and survive their throwing", () => {
    const { log, records } = setUp();
    const lazy = vi.fn(() => ({ a: 1 }));
    log.debug(lazy, lazy);
    expect(lazy).not.toHaveBeenCalled();
    log.info(() => "late", lazy);
    log.info("kept", () => JSON.parse("{"));
    expect(records).toMatchObject([{ message: "late", attributes: { a: 1 } }, { message: "kept" }]);
  });

  it("let the call beat `with`, and `with` beat withAttributes, across await", async () => {
    const { log, records } = setUp();
    await withAttributes({ a: "ambient", b: "ambient", c: "ambient" }, async () => {
      await new Promise((resolve) => setTimeout(resolve));
      withAttributes({ d: "inner" }, () => log.with({ b: "bound", c: "bound" }).info("in", { c: "call" }));
    });
    log.info("out");
    expect(records.map((record) => record.attributes)).toEqual([
      { a: "ambient", b: "bound", c: "call", d: "inner" },
      {},
    ]);
  });

  it("redact bound attributes by rules that came later", () => {
    const early = getLogger("test").with({ ssn: "123" });
    const { records } = setUp();
    configure({ redact: { keys: ["ssn"] } });
    early.info("message");
    expect(records[0].attributes).toEqual({ ssn: "[redacted]" });
  });

  it("read the trace at the call, or take it from `in`", () => {
    context.setGlobalContextManager(new AsyncLocalStorageContextManager());
    onTestFinished(() => context.disable());
    const { log, records } = setUp();
    const inSpan = trace.setSpan(context.active(), spanIn(1, 0));
    context.with(inSpan, () => [log.info("active"), log.in(spanIn(2)).info("given")]);
    log.in(inSpan).info("context");
    log.in(spanIn(0)).info("invalid");
    log.info("outside");
    expect(records.map(({ traceId, traceFlags }) => [traceId?.at(-1), traceFlags])).toEqual([
      ["1", 0],
      ["2", 1],
      ["1", 0],
      [undefined, undefined],
      [undefined, undefined],
    ]);
    expect(records[4]).not.toHaveProperty("spanId");
  });

  it("take any value as the message", () => {
    const { log, records } = setUp();
    for (const message of [42, null, { password: "p", a: [1] }, new TypeError("bad")]) log.info(message);
    expect(records.map((record) => record.message)).toEqual(["42", "null", '{"password":"[redacted]","a":[1]}', "bad"]);
  });

  it("carry tags, log once a key, and work as a detached callback", () => {
    const { log, records } = setUp();
    for (let round = 0; round < 3; round++) log.tag("a").tag("b", "a").once("key").info("first");
    ["detached"].forEach(log.warn);
    expect(records).toMatchObject([{ message: "first", tags: ["a", "b"] }, { message: "detached" }]);
    for (let key = 0; key < 30_000; key++) log.once(String(key)).debug("hidden");
    for (let key = 0; key < 30_000; key++) log.once(String(key)).info("new");
    expect(calls.onceKeys.size).toBeLessThanOrEqual(10_000);
  });

  it("name their place from a chosen level up, through a wrapper", () => {
    const { log, records } = setUp({ source: "warn" });
    const wrapper = (message) => log.skipFrames().warn(message);
    function checkout() {
      log.info("no place");
      wrapper("wrapped");
    }
    checkout();
    expect(records[0].attributes).toEqual({});
    expect(records[1].attributes).toMatchObject({
      "code.file.path": import.meta.filename,
      "code.function.name": "checkout",
    });
  });
});
