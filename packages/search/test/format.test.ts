import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { jsonFormat } from "@spanlog/core";
import pino from "pino";
import { describe, expect, it } from "vitest";
import { toJsonLine } from "../src/records/json-line.ts";
import { FORMAT_1, START, search } from "./support/logs.ts";

// Files in this format exist for good: add lines to the fixture, and never change one.
describe("JSON line format 1", () => {
  it("is read whole", async () => {
    const { records, problems } = await search(FORMAT_1);
    const at = (seconds) => START + 900_000 + seconds * 1000;
    const plain = { logger: "", attributes: {} };
    expect(problems).toEqual([]);
    expect(records).toStrictEqual([
      {
        ...{ time: at(30.123), level: "info", severity: 9, logger: "checkout.orders", message: "order placed" },
        ...{ traceId: "4bf92f3577b34da6a3ce929d0e0e4736", spanId: "00f067aa0ba902b7", traceFlags: 1 },
        ...{ event: "order.placed", tags: ["billing"], attributes: { total: 42.5 } },
      },
      { ...plain, time: at(30.124), level: "trace", severity: 1, message: "" },
      {
        ...{ time: at(31), level: "debug", severity: 5, logger: "checkout.db", message: "values" },
        attributes: {
          ...{ ms: 300, ok: false, none: null, nan: "NaN", big: "9007199254740993", bytes: "AQID" },
          ...{ user: { id: 7, roles: ["a", null] }, password: "[redacted]", level: "mine" },
        },
      },
      {
        ...{ time: at(32), level: "audit", severity: 10, logger: "checkout", attributes: {} },
        message: 'café 日本 🔥 "quoted"\nsecond line \x1b[31m\x9b\u2028',
      },
      {
        ...{ time: at(33), level: "warn", severity: 13, logger: "checkout", message: "too many" },
        ...{ traceId: "0af7651916cd43dd8448eb211c80319c", spanId: "b7ad6b7169203331", traceFlags: 0 },
        ...{ attributes: { a: 1 }, droppedAttributes: 3 },
      },
      {
        ...{ time: at(34), level: "error", severity: 17, logger: "checkout.pay", message: "charge failed" },
        attributes: {
          "exception.type": "TypeError",
          "exception.message": "declined",
          "exception.stacktrace": "TypeError: declined\n    at charge (pay.ts:7:9)\nCaused by: Error: timeout",
          error: { code: "E_CARD" },
        },
      },
      { ...plain, time: at(35), level: "fatal", severity: 21, message: "out of memory" },
    ]);
  });

  it.each([
    ["the logger", jsonFormat()],
    ["the command", toJsonLine],
  ])("is still what %s writes, byte for byte", async (_name, format) => {
    const { records } = await search(FORMAT_1);
    expect(records.map((record) => `${format(record)}\n`).join("")).toBe(readFileSync(FORMAT_1, "utf8"));
  });

  it("keeps a field that something else added, as an attribute", async () => {
    const text = '{"time":"2026-03-01T10:00:00Z","level":"info","message":"m","host":"a","attributes":{"b":1}}';
    expect((await search(Readable.from(text))).records[0].attributes).toEqual({ host: "a", b: 1 });
    const bare = text.replace('"attributes":{"b":1}', '"tags":["t"]');
    expect((await search(Readable.from(bare))).records).toMatchObject([{ tags: ["t"], attributes: { host: "a" } }]);
  });
});

describe("pino's lines", () => {
  async function written(options, write) {
    const output = [];
    write(pino({ level: "trace", base: undefined, ...options }, { write: (text) => output.push(text) }));
    const { records, problems } = await search(Readable.from(output));
    expect(problems).toEqual([]);
    return records;
  }

  it("give levels, the name, ids, bigints and the error", async () => {
    const ids = { trace_id: "a".repeat(32), span_id: "b".repeat(16), trace_flags: "01" };
    const error = Object.assign(new RangeError("no"), { code: "E" });
    const records = await written({ name: "shop", base: {}, customLevels: { audit: 35 } }, (log) => {
      for (const level of ["trace", "debug", "info", "audit", "warn", "error", "fatal"]) log[level](level);
      log.error({ ...ids, err: error, id: 2n ** 60n + 1n, user: { n: 1 } }, "failed");
    });
    expect(records.map((record) => record.severity)).toEqual([1, 5, 9, 11, 13, 17, 21, 17]);
    expect(records.at(-1)).toEqual({
      ...{ time: expect.any(Number), level: "error", severity: 17, logger: "shop", message: "failed" },
      ...{ traceId: ids.trace_id, spanId: ids.span_id, traceFlags: 1 },
      attributes: {
        ...{ id: "1152921504606846977", user: { n: 1 }, error: { code: "E" } },
        ...{ "exception.type": "RangeError", "exception.message": "no", "exception.stacktrace": error.stack },
      },
    });
  });

  it.each([
    ["ISO times", { timestamp: pino.stdTimeFunctions.isoTime }],
    ["times in seconds", { timestamp: pino.stdTimeFunctions.unixTime }],
    ["level names", { formatters: { level: (level) => ({ level }) } }],
    ["another message key", { messageKey: "message", formatters: { level: (level) => ({ level }) } }],
  ])("may have %s", async (_name, options) => {
    const before = Date.now() - 1000;
    const [record] = await written(options, (log) => log.warn({ ms: 3 }, "slow"));
    expect(record).toEqual({
      time: record.time,
      level: "warn",
      severity: 13,
      logger: "",
      message: "slow",
      attributes: { ms: 3 },
    });
    expect(record.time).toBeGreaterThanOrEqual(before);
    expect(record.time).toBeLessThanOrEqual(Date.now() + 1000);
  });
});
