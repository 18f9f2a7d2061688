import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fixture, readText, search } from "./support/logs.ts";

const TRACE_ID = "4bf92f3577b34da6a3ce929d0e0e4736";
const TIME = "2026-03-01T10:15:31.000Z";
const OTHER_TIME = "2001-01-01T00:00:00Z";

describe("real loggers' output", () => {
  it.each(readdirSync(fixture("loggers")))("%s", async (name) => {
    const { records, problems } = await search(fixture(`loggers/${name}`));
    const [debug, placed, clash, failed] = records;
    const levels = ["debug", "info", "warn", "error", ...(name.startsWith("winston") ? [] : ["fatal"])];
    const logger = /^(logtape)/.test(name) ? "shop.pay" : /^(bunyan|pino|zap|python)/.test(name) ? "shop" : "";
    expect(records.map((record) => [record.level, record.logger])).toEqual(levels.map((level) => [level, logger]));
    expect(records.every(({ time }) => Math.abs(time - debug.time) < 1000 && time > Date.parse("2026"))).toBe(true);
    expect(placed).toMatchObject({ message: "order placed", attributes: { order_id: "1234567890123456789", ms: 300 } });
    const users = name === "bunyan.log" ? {} : { time: 42, ...(!name.startsWith("python") && { name: "blue mug" }) };
    expect(clash).toMatchObject({ message: "clash", attributes: { severity: "high", ...users } });
    expect(failed).toMatchObject({
      message: expect.stringMatching(/^charge failed/),
      traceId: TRACE_ID,
      spanId: "00f067aa0ba902b7",
    });
    const note = { "winston-default.log": /without a time/, "python-json-logger.log": /without a zone/ }[name];
    expect(problems).toEqual(note ? [expect.stringMatching(note)] : []);
  });

  it("the Collector's file, whose services can be told apart", async () => {
    const { found, problems } = await search(fixture("collector.jsonl"), { where: ["service.name=billing"] });
    expect(problems).toEqual([]);
    expect(found).toMatchObject([
      {
        ...{ time: Date.parse(TIME), level: "error", source: "billing", logger: "billing.pay", traceId: TRACE_ID },
        ...{ tags: ["money"], resource: { "service.name": "billing" } },
        attributes: { order_id: "1234567890123456789", ms: 300, user: { plan: "gold" } },
      },
    ]);
  });
});

describe("a level", () => {
  const withLevel = (level) => readText(JSON.stringify({ level, time: TIME, msg: "m" }));

  it.each([
    ...[
      ["50", 17],
      ["20", 5],
      [35, 11],
      ["SEVERE", 17],
      ["dpanic", 18],
      ["Warning", 13],
      ["ERROR+4", 21],
    ],
    ...[
      ["DEBUG-4", 1],
      ["\x1b[31merror\x1b[39m", 17],
      ["crit", 18],
      ["http", 8],
    ],
  ])("%j is placed at %i", async (level, severity) => {
    expect(await withLevel(level)).toMatchObject({ records: [{ severity }], problems: [] });
  });

  it.each([3, "loud", 400])("%j is named as unknown, even where nothing matches", async (level) => {
    const text = `${JSON.stringify({ level, time: TIME, msg: "m" })}\n`.repeat(3);
    const { records, problems } = await readText(text, { level: "error" });
    expect([records, problems]).toEqual([
      [],
      [`(stream):1: the level ${JSON.stringify(level)} is unknown, and counts as info`],
    ]);
  });
});

describe("a user's attribute", () => {
  it.each([
    ['{"level":50,"time":1772360131000,"level":3,"time":42,"msg":"m"}', { level: 3, time: 42 }],
    ['{"level":50,"time":1772360131000,"msg":"mine","msg":"m"}', { msg: "mine" }],
    ['{"level":50,"time":1772360131000,"id":1,"id":2,"msg":"m"}', { id: 2, "id#1": 1 }],
    [
      '{"level":50,"time":1772360131000,"v":0,"hostname":"a","x":1,"name":"n","msg":"m"}',
      { v: 0, hostname: "a", x: 1, name: "n" },
    ],
    ['{"level":"error","time":1772360131000,"severity":1,"message":"m"}', { severity: 1 }],
    ['{"level":50,"time":1772360131000,"trace_id":"mine","msg":"m"}', { trace_id: "mine" }],
    ['{"level":50,"time":1772360131000,"ids":[-9007199254740993,1.5],"msg":"m"}', { ids: ["-9007199254740993", 1.5] }],
    [
      '{"level":50,"time":1772360131000,"id":1234567890123456800,"attributes":{},"msg":"m"}',
      { id: "1234567890123456800", attributes: {} },
    ],
    [
      '{"level":50,"time":1772360131000,"resourceLogs":1,"log":"a","stream":"b","msg":"m"}',
      { resourceLogs: 1, log: "a", stream: "b" },
    ],
    ['{"level":50,"time":1772360131000,"__REALTIME_TIMESTAMP":"1","msg":"m"}', { __REALTIME_TIMESTAMP: "1" }],
    [`{"level":"error","message":"m","levelname":"INFO","timestamp":"${TIME}"}`, { levelname: "INFO" }],
    [
      `{"level":"error","message":"m","time":"2001-01-01T00:00:00Z","timestamp":"${TIME}"}`,
      { time: "2001-01-01T00:00:00Z" },
    ],
    [`{"time":"${TIME}","level":"ERROR","msg":"m","message":"mine"}`, { message: "mine" }],
    [
      `{"time":"${TIME}","level":"ERROR","msg":"m","level":"debug","time":"2001-01-01T00:00:00Z"}`,
      { level: "debug", time: "2001-01-01T00:00:00Z" },
    ],
    [
      `{"time":"2001-01-01T00:00:00Z","event":"m","level":"error","timestamp":"${TIME}"}`,
      { time: "2001-01-01T00:00:00Z" },
    ],
    [
      `{"time":"2001-01-01T00:00:00Z","level":"error","message":"m","timestamp":"${TIME}"}`,
      { time: "2001-01-01T00:00:00Z" },
    ],
    // slog and zap, with their keys renamed.
    [`{"time":"${TIME}","level":"ERROR","message":"m","level":"info"}`, { level: "info" }],
    [`{"time":"${TIME}","level":"error","message":"m","message":"mine"}`, { message: "mine" }],
    [`{"time":"${TIME}","level":"error","message":"m","time":"${OTHER_TIME}"}`, { time: OTHER_TIME }],
    [`{"level":"error","timestamp":"${TIME}","msg":"m","time":1500000000}`, { time: 1500000000 }],
    [`{"ts":"${TIME}","level":"ERROR","msg":"m","time":"${OTHER_TIME}"}`, { time: OTHER_TIME }],
    [`{"ts":"${TIME}","level":"ERROR","message":"m","timestamp":"${OTHER_TIME}"}`, { timestamp: OTHER_TIME }],
    [
      `{"attributes":{"a":1},"level":"error","message":"m","time":"${OTHER_TIME}","timestamp":"${TIME}"}`,
      { attributes: { a: 1 }, time: OTHER_TIME },
    ],
    [`{"levelname":"INFO","event":"m","level":"error","timestamp":"${TIME}"}`, { levelname: "INFO" }],
    ['{"level":50,"time":1772360131000,"ecs.version":"mine","msg":"m"}', { "ecs.version": "mine" }],
  ])("neither replaces a field nor is lost in %s", async (text, attributes) => {
    const record = { time: Date.parse(TIME), level: "error", severity: 17, logger: "", message: "m", attributes };
    const { records, problems } = await readText(text);
    expect([records, problems]).toEqual([[record], []]);
  });

  it.each([
    ["winston", '{"level":"error","message":"m","time":"12ms"}'],
    ["pino", '{"level":50,"pid":1,"hostname":"web","time":"12ms","msg":"m"}'],
  ])("named time does not cost the record where %s writes no time", async (_, text) => {
    expect(await readText(text)).toMatchObject({
      records: [{ level: "error", message: "m", attributes: { time: "12ms" } }],
      problems: [expect.stringContaining("without a time")],
    });
  });
});

describe("a format that is not read gets one message, which names it", () => {
  it.each([
    ['10.0.0.1 - - [01/Mar/2026:10:15:31 +0000] "GET / HTTP/1.1" 200 5', "a web server's access log"],
    ["Mar  1 10:15:31 web cron[1]: started", "syslog text"],
    ["E0301 10:15:31.000000 1 pay.go:9] charge failed", "klog text"],
    ["10:15:30.123 INFO  shop: order placed", "readable text"],
    ["time,level,message", "CSV"],
    ['{"@t":"2026-03-01T10:15:31Z","@mt":"m"}', "JSON whose fields are not a known logger's (@t, @mt)"],
    ['{"resourceSpans":[]}', "OTLP spans"],
    ['{"resourceMetrics":[]}', "OTLP metrics"],
    ["\0\0\x01\x12\x05", "binary data"],
  ])("%j", async (text, name) => {
    const problems = [];
    await readText(`${text}\n`.repeat(300), { onProblem: (problem) => problems.push(problem) });
    expect(problems).toEqual([{ file: "(stream)", kind: "format", message: expect.stringContaining(`it is ${name}`) }]);
  });
});
