import { configure, double, getLogger, secret, setEnabled, setLevel } from "@spanlog/core";
import Fastify, { LogController } from "fastify";
import pino from "pino";
import { describe, expect, it } from "vitest";
import { logFastify } from "../src/http/index.ts";
import { pinoDestination, pinoLogger } from "../src/index.ts";
import { collect, SPAN_ID, TRACE_ID, tracing } from "./support.ts";

describe("pinoLogger", () => {
  it("makes an error the main one, and redacts what is copied into the message", () => {
    const { records, messages } = collect();
    const log = pinoLogger();
    const error = Object.assign(new TypeError("refused password=hunter2"), { code: 7 });
    log.error(error);
    log.error({ err: error }, "failed");
    log.info("%j %s %s", { password: "hunter2" }, secret("hunter2"), error);
    expect(messages().slice(0, 2)).toEqual(["refused password=[redacted]", "failed"]);
    expect(records[0].attributes).toMatchObject({ "exception.type": "TypeError", error: { code: 7 } });
    expect(JSON.stringify(records)).not.toContain("hunter2");
  });

  it("binds, serializes and prefixes through children, and changes no argument", () => {
    const { records } = collect();
    const root = pinoLogger({ logger: "shop", serializers: { user: (user) => user.id }, msgPrefix: "[a] " });
    const child = root.child({ user: { id: 1 } }, { msgPrefix: "[b] " }).child({ n: 2 });
    child.warn("bound");
    child.fatal(Object.freeze({ user: { id: 3 }, msg: "own" }));
    expect(child.bindings()).toEqual({ user: 1, n: 2 });
    expect(records).toMatchObject([
      { logger: "shop", level: "warn", message: "[a] [b] bound", attributes: { user: 1, n: 2 } },
      { level: "fatal", message: "own", attributes: { user: 3 } },
    ]);
  });

  it("follows the configured level until it is given one", () => {
    const { messages } = collect({ level: "info" });
    const root = pinoLogger({ logger: "shop" });
    const child = root.child({});
    setLevel("shop", "warn");
    expect([child.level, child.isLevelEnabled("info")]).toEqual(["warn", false]);
    root.level = "debug";
    expect([child.level, child.isLevelEnabled("debug")]).toEqual(["debug", true]);
    child.debug("lowered");
    child.trace("too low");
    getLogger("shop").debug("not affected");
    root.child({}, { level: "silent" }).fatal("silenced");
    setEnabled("shop", false);
    child.error("turned off");
    expect(messages()).toEqual(["lowered"]);
    expect(() => root.child({}, { level: "loud" })).toThrow('got "loud"');
  });

  it("never throws", () => {
    const { records } = collect();
    const broken = () => JSON.parse("{");
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const log = pinoLogger({ serializers: { user: broken } });
    log.info(Object.defineProperty({ user: 1, ok: 1 }, "bad", { enumerable: true, get: broken }));
    log.info(proxy);
    log.info.call(undefined, "detached");
    expect(records[0].attributes).toEqual({ user: "[unreadable]", ok: 1, bad: "[unreadable]" });
    expect(records.slice(1).map((record) => record.message)).toEqual(["[unreadable]", "detached"]);
  });

  it("names its caller as the source", () => {
    const { records } = collect({ source: true });
    pinoLogger().info("here");
    expect(records[0].attributes["code.file.path"]).toMatch(/pino\.test\.ts$/);
  });
});

describe("Fastify's loggerInstance", () => {
  it("gets Fastify's own records, with its serializers and route levels", async () => {
    const { records, messages } = collect({ level: "info" });
    const app = Fastify({ loggerInstance: pinoLogger() });
    app.get("/", { logLevel: "debug" }, async (request) => {
      request.log.debug({ n: 1 }, "in %s", "handler");
      throw new RangeError("no stock");
    });
    await app.inject("/?token=abc");
    expect(messages()).toEqual(["incoming request", "in handler", "no stock", "request completed"]);
    expect(records[0].attributes).toMatchObject({ reqId: "req-1", req: { method: "GET", url: "/?token=[redacted]" } });
    expect(records[2].attributes).toMatchObject({ "exception.type": "RangeError", res: { statusCode: 500 } });
  });

  it("gives one record a request beside logFastify", async () => {
    const { records, request } = collect();
    const logController = new LogController({ disableRequestLogging: true });
    const app = Fastify({ loggerInstance: pinoLogger(), logController }).register(logFastify());
    app.get("/", async (incoming) => incoming.log.info("working"));
    await app.inject({ url: "/", headers: { "x-request-id": "r1" } });
    await request();
    expect(records.map(({ message, attributes }) => [message, attributes["http.request.id"]])).toEqual([
      ["working", "r1"],
      ["GET / 200", "r1"],
    ]);
  });
});

describe("pinoDestination", () => {
  it("keeps types, bindings and the trace", () => {
    const { records } = collect();
    const values = { n: 1, ok: true, big: 2n ** 60n + 1n, nan: NaN, deep: { list: [1, null], d: double(2) }, pid: 7 };
    const log = pino(pinoDestination({ logger: "legacy" })).child({ tenant: "a" });
    tracing()(() => log.warn({ ...values, bytes: Buffer.from([1, 2]) }, "paid %d", 5));
    expect(records).toMatchObject([{ logger: "legacy", level: "warn", message: "paid 5", traceId: TRACE_ID }]);
    const { bytes, ...rest } = records[0].attributes;
    expect([...bytes]).toEqual([1, 2]);
    expect(rest).toEqual({ ...values, deep: { list: [1, null], d: 2 }, tenant: "a" });
  });

  it("keeps pino's redaction and adds spanlog's", () => {
    const { records } = collect();
    const log = pino({ redact: ["card", "raw"] }, pinoDestination());
    log.info({ card: 4111n, raw: Buffer.from("x"), password: "p" });
    expect(records[0].attributes).toEqual({ card: "[Redacted]", raw: "[Redacted]", password: "[redacted]" });
  });

  it("follows pino's keys and levels, in a multistream too", () => {
    const { records } = collect();
    const options = { level: "trace", messageKey: "text", errorKey: "fault", customLevels: { audit: 35 } };
    const streams = pino.multistream([{ level: "trace", stream: pinoDestination() }]);
    const log = pino({ ...options, serializers: { fault: pino.stdSerializers.err } }, streams);
    for (const level of ["trace", "debug", "info", "audit", "warn", "error", "fatal"]) log[level](level);
    log.error(Object.assign(new TypeError("bad password=hunter2"), { code: 7 }));
    expect(records.map((record) => record.severity)).toEqual([1, 5, 9, 11, 13, 17, 21, 17]);
    expect(records[7]).toMatchObject({
      message: "bad password=[redacted]",
      attributes: {
        "exception.type": "TypeError",
        "exception.stacktrace": expect.stringContaining("pino.test"),
        error: { code: 7 },
      },
    });
  });

  it("takes trace ids that a mixin wrote, and lines that are not JSON", () => {
    const { records } = collect();
    const mixin = () => ({ trace_id: TRACE_ID, span_id: SPAN_ID, trace_flags: "01" });
    pino({ mixin }, pinoDestination()).info("mixed");
    pinoDestination().write("plain text\n");
    expect(records).toMatchObject([{ traceId: TRACE_ID, spanId: SPAN_ID, traceFlags: 1 }, { message: "plain text" }]);
    expect(records[0].attributes).toEqual({});
  });

  it("flushes spanlog", async () => {
    collect();
    let flushes = 0;
    configure({ sinks: [{ write() {}, flush: () => flushes++ }] });
    await new Promise((resolve) => pino(pinoDestination()).flush(resolve));
    expect(flushes).toBe(1);
  });
});
