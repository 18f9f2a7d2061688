// What the differential test cannot cover: where pino has no counterpart, throws, or writes less.
import { EventEmitter } from "node:events";
import { defineLevel, secret, setLevel } from "@spanlog/core";
import pino from "pino";
import { describe, expect, it, vi } from "vitest";
import { pinoLogger } from "../src/index.ts";
import { collect, serve } from "./support.ts";

const broken = () => JSON.parse("{");
const attributesOf = (records) => records.map((record) => record.attributes);

describe("options", () => {
  it.each([
    [{ transport: { target: "pino-pretty" } }, 'stdoutSink({ format: "pretty" })'],
    [{ timestamp: false }, "give the sink a format"],
    [{ timestamp: pino.stdTimeFunctions.epochTime }, "give the sink a format"],
    [{ messageKey: "text" }, "give the sink a format"],
    [{ crlf: true }, "give the sink a format"],
    [{ formatters: { level: (label) => ({ severity: label }) } }, '"gcp"'],
    [{ hooks: { streamWrite: (line) => line } }, "redact: { patterns }"],
    [{ depthLimit: 3 }, "limits: { depth }"],
    [{ edgeLimit: 3 }, "limits: { entries }"],
    [{ browser: { asObject: true } }, "consoleSink()"],
    [{ write() {} }, "fileSink()"],
    ["app.log", "fileSink()"],
    [{ mixins: () => ({}) }, 'got "mixins"'],
    [{ hooks: { logmethod() {} } }, 'got "logmethod"'],
    [{ redact: { path: ["a"] } }, 'got "path"'],
    [{ redact: ["a[b"] }, "a path such as"],
    [{ redact: ["a.b,c.d"] }, "a path such as"],
    [{ redact: ['a[""].c'] }, "a path such as"],
    [{ timestamp: pino.stdTimeFunctions.isoTimeNano }, "give the sink a format"],
    [{ level: 25 }, "debug (20), info (30)"],
    [{ levelComparison: "DESC", customLevels: { loud: 1 } }, "defineLevel()"],
  ])("refuses %j, and says what to do", (options, advice) => {
    expect(() => pinoLogger(options)).toThrow(advice);
  });

  it("refuses a destination", () => {
    expect(() => pinoLogger({}, process.stdout)).toThrow("does not take a destination");
  });

  it("takes what asks for spanlog's own line", () => {
    const { records } = collect();
    const formatters = { level: (label) => ({ level: label }) };
    const options = { formatters, timestamp: pino.stdTimeFunctions.isoTime, transport: undefined };
    const log = pinoLogger({ ...options, logger: "shop", name: "pay", messageKey: "message", errorKey: "fault" });
    log.child(log.bindings()).info({ message: "inside", fault: new RangeError("no stock") });
    expect(records).toMatchObject([{ logger: "shop.pay", message: "inside" }]);
    expect(Object.keys(records[0].attributes)).toEqual(["exception.type", "exception.message", "exception.stacktrace"]);
  });
});

describe("levels", () => {
  it("reads numbers on pino's scale, and spanlog's names too", () => {
    collect();
    const read = (level) => Object.assign(pinoLogger(), { level }).level;
    expect([10, 20, "20", "WARNING", "notice", "off", "all"].map(read).join()).toBe(
      "trace,debug,debug,warn,warn,silent,trace",
    );
  });

  it("places a child's custom level, which the configured level then governs", () => {
    const { records } = collect({ level: "info" });
    const log = pinoLogger({ logger: "shop" }).child({}, { customLevels: { audit: 35, chatter: 25 } });
    log.audit("kept");
    log.chatter("too low");
    setLevel("shop", 10);
    expect([log.level, log.levelVal]).toEqual(["audit", 35]);
    expect(records).toMatchObject([{ level: "audit", severity: 11 }]);
    expect(() => log.child({}, { customLevels: { info: 1 } })).toThrow("a name that is not in use");
  });

  it("gives a standard name its own severity, and follows a descending scale", () => {
    const { records } = collect();
    defineLevel("page", 22);
    const customLevels = { page: 0, crit: 2, error: 3, info: 6, debug: 7 };
    const log = pinoLogger({ customLevels, useOnlyCustomLevels: true, levelComparison: "DESC", level: "info" });
    for (const name of Object.keys(customLevels)) log[name](name);
    expect(records.map(({ level, severity }) => `${level} ${severity}`).join()).toBe("page 22,crit 18,error 17,info 9");
    expect(log.warn).toBeUndefined();
  });

  it("keeps a child's level when the configuration changes, even if they were equal", () => {
    collect({ level: "info" });
    const child = pinoLogger({ logger: "shop" }).child({}, { level: "info" });
    setLevel("shop", "debug");
    expect(child.level).toBe("info");
  });
});

describe("redact", () => {
  class Account {
    #pin = "made-up";
    toJSON() {
      return { pin: this.#pin };
    }
  }

  it("reaches wherever spanlog looks and pino does not", () => {
    const { records } = collect();
    const log = pinoLogger({ redact: ["*.pin", "set[*].pin", "err.cause.pin", '["a.b"].pin'] });
    const hidden = { pin: "made-up" };
    const err = new RangeError("outer", { cause: Object.assign(new Error("inner"), hidden) });
    log.info({
      map: new Map(Object.entries(hidden)),
      headers: new Headers(hidden),
      set: new Set([hidden]),
      account: new Account(),
      chosen: { toLogValue: () => hidden },
      fault: Object.assign(new Error("own form"), { toJSON: () => hidden }),
      "a.b": hidden,
      err,
    });
    expect(JSON.stringify(records).match(/made-up|\[Redacted\]/g)).toEqual(Array(8).fill("[Redacted]"));
    expect(records[0].attributes["exception.stacktrace"]).toMatch(/^RangeError: outer[\s\S]*Caused by: Error: inner/);
    expect([hidden.pin, err.cause.pin]).toEqual(["made-up", "made-up"]);
  });

  it("hides an error's message in its stack too", () => {
    const { records } = collect();
    pinoLogger({ redact: ["err.message"] }).error(new Error("made-up"), "failed");
    expect(records[0].attributes["exception.stacktrace"]).toMatch(/^Error: \[Redacted\]\n +at /);
  });

  it("does not open up a request that it passes through", async () => {
    const { records } = collect();
    const url = await serve((request, response) => {
      pinoLogger({ redact: ["request.url"] }).info({ request });
      response.end();
    });
    await fetch(url, { headers: { "x-patient-id": "made-up" } });
    expect(records[0].attributes.request).toMatch(/^\[IncomingMessage GET \[Redacted\]/);
  });
});

it("runs serializers on what a Map or an object's own method gives", () => {
  const { records } = collect();
  const log = pinoLogger({ serializers: { user: ({ id }) => id } });
  const fields = { user: { id: 1, email: "made-up" } };
  for (const given of [new Map(Object.entries(fields)), { toJSON: () => fields }, new Date(0)]) log.info(given);
  expect(attributesOf(records)).toEqual([{ user: 1 }, { user: 1 }, { value: "1970-01-01T00:00:00.000Z" }]);
});

it("logs a request or response that comes first as pino does", async () => {
  const { records } = collect({ redact: false });
  const lines = [];
  const theirs = pino({ base: null }, { write: (line) => lines.push(JSON.parse(line)) });
  const url = await serve((request, response) => {
    response.setHeader("x-a", "1").end();
    for (const log of [theirs, pinoLogger()]) for (const given of [request, response]) log.info(given);
  });
  await fetch(`${url}/orders?page=2`);
  expect(attributesOf(records)).toEqual([{ req: lines[0].req }, { res: lines[1].res }]);
});

it("keeps a detached method with its logger, and lets children inherit a replaced one", () => {
  const { records } = collect();
  const root = pinoLogger({ serializers: { user: ({ id }) => id } });
  const { info } = root.child({ tenant: "a" });
  info({ user: { id: 1, email: "made-up" } });
  const spy = vi.spyOn(root, "warn");
  const child = Object.assign(root.child({ tenant: "b" }), { region: "eu" });
  const descendant = child.child({}).child({});
  descendant.warn(descendant.region);
  expect(attributesOf(records)).toEqual([{ tenant: "a", user: 1 }, { tenant: "b" }]);
  expect([spy.mock.calls, root instanceof EventEmitter]).toEqual([[["eu"]], true]);
});

it.each([
  ["hook", { hooks: { logMethod: broken } }],
  ["mixin", { mixin: broken }],
  ["formatter", { formatters: { log: broken } }],
  ["censor", { redact: { paths: ["card"], censor: broken } }],
])("neither throws nor shows the values when a %s throws", (_name, options) => {
  const { records } = collect();
  pinoLogger(options).warn({ card: "made-up" }, "paid %s", secret("made-up"));
  expect(records).toMatchObject([{ level: "warn" }]);
  expect(JSON.stringify(records).match(/made-up|\[unreadable\]/g)).toEqual(["[unreadable]"]);
});

describe("an error that one of pino's serializers has flattened", () => {
  const failure = () => new Error("not saved", { cause: new RangeError("too long", { cause: new Error("root") }) });

  // pino-http and nestjs-pino always use the first.
  it.each(["err", "errWithCause"])("keeps its causes apart after %s", (name) => {
    const { records } = collect();
    pinoLogger({ serializers: { err: pino.stdSerializers[name] } }).error(failure());
    const { error, "exception.stacktrace": stack } = records[0].attributes;
    expect(stack).toMatch(
      /^Error: not saved.*\n +at .*\nCaused by: RangeError: too long\n.*\nCaused by: Error: root\n/s,
    );
    expect(error.cause).toMatchObject({ type: "RangeError", message: "too long", cause: { message: "root" } });
  });

  it("is still logged if its causes form a loop", () => {
    const { records } = collect();
    const flat = { message: "again", stack: "Error: again" };
    pinoLogger({ serializers: { err: () => Object.assign(flat, { cause: flat }) } }).error(failure());
    expect(records[0].attributes["exception.message"]).toBe("again");
  });
});

it("keeps pino's mark on a credential, and no other censor's result", () => {
  const { records } = collect();
  const fields = { headers: { authorization: "made-up", cookie: "made-up" } };
  pinoLogger({ redact: ["headers.authorization"] }).info(fields);
  pinoLogger({ redact: { paths: ["headers.*"], censor: (value) => value.slice(1) } }).info(fields);
  expect(attributesOf(records)).toEqual([
    { headers: { authorization: "[Redacted]", cookie: "[redacted]" } },
    { headers: { authorization: "[redacted]", cookie: "[redacted]" } },
  ]);
});

it("writes nothing of a logger that a logged object holds", () => {
  const { records } = collect();
  const log = pinoLogger();
  log.info({ job: { id: 1, log: log.child({ tenant: "a" }) } });
  expect(attributesOf(records)).toEqual([{ job: { id: 1, log: {} } }]);
});

it("takes err.type for the name of an error, as pino does", () => {
  const { records } = collect();
  pinoLogger({ redact: ["err.type"] }).error(new RangeError("too long"));
  expect(records[0].attributes).toMatchObject({ "exception.type": "[Redacted]", "exception.message": "too long" });
});
