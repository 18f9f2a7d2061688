import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  consoleSink,
  ecsFormat,
  gcpFormat,
  jsonFormat,
  logfmtFormat,
  prettyFormat,
  templateFormat,
} from "../src/index.ts";
import { setUp } from "./support.ts";

const traceId = "4bf92f3577b34da6a3ce929d0e0e4736";
const spanId = "00f067aa0ba902b7";
const record = {
  time: Date.UTC(2026, 2, 1, 10, 15, 30, 123),
  level: "info",
  severity: 9,
  logger: "checkout.orders",
  message: "order placed",
  traceId,
  spanId,
  traceFlags: 1,
  event: "order.placed",
  tags: ["billing"],
  attributes: { total: 42.5 },
};
const bare = { time: record.time, level: "warn", severity: 13, logger: "", message: "m", attributes: {} };

it("writes JSON line format 1, leaving out what is absent", () => {
  expect(jsonFormat()(record)).toBe(
    `{"time":"2026-03-01T10:15:30.123Z","level":"info","logger":"checkout.orders","message":"order placed","trace_id":"${traceId}","span_id":"${spanId}","trace_flags":"01","event":"order.placed","tags":["billing"],"attributes":{"total":42.5}}`,
  );
  expect(jsonFormat()(bare)).toBe('{"time":"2026-03-01T10:15:30.123Z","level":"warn","message":"m"}');
});

it.each([
  [
    prettyFormat({ timeZone: "UTC" }),
    "10:15:30.123 INFO  [4bf92f35] checkout.orders: order placed (order.placed) #billing total=42.5",
  ],
  [
    prettyFormat({ timeZone: "Asia/Kolkata", time: "iso", levelStyle: "short" }),
    /^2026-03-01T15:45:30.123\+05:30 INF /,
  ],
  [prettyFormat({ time: "none", levelStyle: "emoji", color: true }), "\x1b[32m💬\x1b[0m"],
  [
    logfmtFormat(),
    `time=2026-03-01T10:15:30.123Z level=info logger=checkout.orders msg="order placed" trace_id=${traceId}`,
  ],
  [
    templateFormat("{LEVEL} {logger}: {message} [{attributes.total}{attributes.no}]"),
    /^INFO checkout.orders: order placed \[42.5\]$/,
  ],
  [
    templateFormat(["time", "span_id", "attributes"], { timeZone: "UTC" }),
    `2026-03-01T10:15:30.123Z ${spanId} total=42.5`,
  ],
])("writes text (%#)", (format, expected) => {
  expect(format(record)).toMatch(expected);
});

it("unfolds long values and shows stacks with their causes", () => {
  const { log, records } = setUp();
  log.error("failed", {
    order: { note: "n".repeat(70), lines: [1] },
    error: new Error("outer", { cause: new Error("inner") }),
  });
  expect(prettyFormat()(records[0])).toMatch(
    /failed\n {4}order:\n {6}note: n+\n {6}lines: \[1\]\n {4}Error: outer\n[\s\S]*\n {4}Caused by: Error: inner/,
  );
  log.error("failed", new Error("outer", { cause: Object.assign(new Error("inner"), { code: "EIO" }) }));
  expect(prettyFormat()(records[1])).toContain('"code":"EIO"');
});

it("prints a raw record's message alone", () => {
  expect(prettyFormat()({ ...record, tags: ["raw"] })).toBe("order placed");
});

it("gives the presets their own trace fields", () => {
  expect(JSON.parse(ecsFormat({ serviceName: "shop" })(record))).toMatchObject({
    "@timestamp": "2026-03-01T10:15:30.123Z",
    "log.level": "info",
    "service.name": "shop",
    "trace.id": traceId,
    "span.id": spanId,
  });
  expect(JSON.parse(gcpFormat({ projectId: "p" })({ ...record, severity: 21 }))).toMatchObject({
    severity: "CRITICAL",
    "logging.googleapis.com/trace": `projects/p/traces/${traceId}`,
    "logging.googleapis.com/spanId": spanId,
    "logging.googleapis.com/trace_sampled": true,
  });
});

describe("the console", () => {
  function spyOn(method) {
    const spy = vi.spyOn(console, method).mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return spy.mock.calls;
  }

  it("gets the attributes as an object, and no directive from the message", () => {
    const calls = spyOn("warn");
    setUp({ sinks: [consoleSink()] }).log.warn("100%c", { a: { b: 1 } });
    expect(calls).toEqual([["%s", "WARN  test: 100%c", { a: { b: 1 } }]]);
  });

  const formats = {
    json: jsonFormat(),
    pretty: prettyFormat(),
    logfmt: logfmtFormat(),
    ecs: ecsFormat(),
    gcp: gcpFormat(),
    template: templateFormat("{logger} {message} {tags} {attributes}"),
    own: ({ logger, message }) => `${logger} ${message}`,
  };

  it.each(Object.keys(formats))("gets no forged line or control code through the %s format", (name) => {
    const calls = spyOn("error");
    const hostile = "a\nFORGED\r\x1b[2J\x9b\x07\u2028\u202e";
    const { log } = setUp({ sinks: [consoleSink({ format: formats[name] })] });
    for (const tag of [hostile, "raw"]) {
      log
        .child(hostile)
        .tag(tag)
        .error(hostile, { [hostile]: hostile, nested: { [hostile]: hostile.repeat(9) }, error: new Error(hostile) });
    }
    expect(calls).toHaveLength(2);
    for (const [text] of calls) {
      expect(text).not.toMatch(/^FORGED/m);
      expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
    }
  });
});
