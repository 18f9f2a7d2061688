import { SpanStatusCode, trace } from "@opentelemetry/api";
import { TracerProvider } from "@opentelemetry/sdk-trace";
import { configure, defineEvent, getLogger, shutdown, stats } from "@spanlog/core";
import { afterEach, expect, it, vi } from "vitest";
import { spanEventSink } from "../src/index.ts";

function setUp({ sink, spanLimits, ...options } = {}) {
  const troubles = [];
  configure({ sinks: [spanEventSink(sink)], onError: (error) => troubles.push(error.message), ...options });
  const span = new TracerProvider({ spanLimits }).getTracer("test").startSpan("work");
  return { span, troubles, log: getLogger("shop").in(span) };
}

const messages = (span) => span.events.map((event) => event.attributes["log.message"]);

afterEach(() => shutdown());

it("flattens attributes to dotted keys and keeps their types", () => {
  const { span, log } = setUp();
  log.with({ tenant: "a" }).info("placed", {
    order: { total: 42.5, gift: false, sizes: [1, 2], items: [{ sku: "A" }, 7], note: null },
    odd: [Number.NaN, 1e21, 5n, Uint8Array.of(1)],
    password: "hunter2",
  });
  expect(span.events.map((event) => event.name)).toEqual(["log"]);
  expect(span.events[0].attributes).toEqual({
    "log.severity": "INFO",
    "log.message": "placed",
    tenant: "a",
    password: "[redacted]",
    "order.total": 42.5,
    "order.gift": false,
    "order.sizes": [1, 2],
    "order.items.0.sku": "A",
    "order.items.1": 7,
    "odd.0": "NaN",
    "odd.1": "1e+21",
    "odd.2": 5,
    "odd.3": "AQ==",
  });
});

it("lets no attribute forge or crowd out another", () => {
  const { span, log } = setUp();
  const rows = Array.from({ length: 500 }, (_, id) => ({ id }));
  log.info("real", { rows, log: { message: "forged" }, "a.b": 1, a: { b: 2 }, last: true });
  const { attributes } = span.events[0];
  expect(attributes).toMatchObject({ "log.message": "real", "log.message_": "forged", "a.b": 1, "a.b_": 2 });
  expect([attributes.last, Object.keys(attributes).length]).toEqual([true, 128]);
});

it("names the event after a defined event", () => {
  const { span, log } = setUp();
  log.emit(defineEvent("order.placed", { fields: { items: "int" } }), { items: 2 });
  expect(span.events).toMatchObject([{ name: "order.placed", attributes: { items: 2 } }]);
});

it("adds an exception event for an error, and leaves the status alone", () => {
  const { span, log } = setUp();
  log.error("charge failed", Object.assign(new RangeError("too much"), { code: "E_LIMIT" }));
  expect(span.events.map(({ name, attributes }) => [name, attributes])).toEqual([
    ["log", { "log.severity": "ERROR", "log.message": "charge failed", "error.code": "E_LIMIT" }],
    [
      "exception",
      {
        "exception.type": "RangeError",
        "exception.message": "too much",
        "exception.stacktrace": expect.stringContaining("span-event-sink.test.ts"),
      },
    ],
  ]);
  expect(span.status.code).toBe(SpanStatusCode.UNSET);
});

it("marks the span as failed from error up, when asked", () => {
  const { span, log } = setUp({ sink: { setStatus: true } });
  log.warn("retrying", new Error("busy"));
  expect(span.status.code).toBe(SpanStatusCode.UNSET);
  log.error("gave up");
  expect(span.status).toEqual({ code: SpanStatusCode.ERROR, message: "gave up" });
});

it.each([undefined, 16])("keeps the warnings and errors of a chatty span (limit %s)", (eventCountLimit) => {
  const { span, log } = setUp({ spanLimits: eventCountLimit && { eventCountLimit } });
  log.warn("early warning");
  for (let count = 0; count < 500; count++) log.info("chatter");
  log.warn("late warning");
  for (let count = 0; count < 500; count++) log.warn("nagging");
  log.error("late error");
  for (let count = 0; count < 500; count++) log.error("flood");
  expect(messages(span)).toEqual(expect.arrayContaining(["early warning", "late warning", "late error"]));
  const delivered = eventCountLimit ?? 128;
  expect([span.events.length, span.droppedEventsCount]).toEqual([delivered, 0]);
  expect(stats().sinks[0]).toMatchObject({ accepted: 1503, delivered, dropped: { span_full: 1503 - delivered } });
});

it("keeps its own count for a span that does not show its events", () => {
  const { log } = setUp();
  const ids = { traceId: "1".repeat(32), spanId: "2".repeat(16), traceFlags: 1 };
  const span = Object.assign(trace.wrapSpanContext(ids), { isRecording: () => true, addEvent: vi.fn() });
  for (let count = 0; count < 500; count++) log.in(span).info("chatter");
  expect(span.addEvent).toHaveBeenCalledTimes(96);
});

it("takes an ended span, or none, for no fault", () => {
  const { span, log, troubles } = setUp({ sink: { setStatus: true } });
  span.end();
  log.error("too late");
  getLogger().error("outside");
  expect([span.events, troubles]).toEqual([[], []]);
  expect(stats().sinks[0]).toEqual({ name: "span-events", accepted: 0, delivered: 0, queued: 0, dropped: {} });
});
