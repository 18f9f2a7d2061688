import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { annotate, batchingSink, double, stats } from "../src/index.ts";
import { setUp, withTracer } from "./support.ts";

const TRACE_ID = "4bf92f3577b34da6a3ce929d0e0e4736";
const traceparent = `00-${TRACE_ID}-00f067aa0ba902b7-01`;
const duration_ms = expect.any(Number);

describe("annotate", () => {
  it("merges maps into the outermost scope's closing record alone", async () => {
    const { log, records } = setUp();
    const user = { id: 7, plan: { name: "free" }, roles: ["a", "b"] };
    const work = async () => {
      annotate({ user, step: 1 });
      user.id = 8;
      await log.scope("inner", async () => annotate({ user: { plan: { seats: 2 }, roles: ["c"] }, step: 2 }));
    };
    await log.scope("outer", work, { attributes: { step: 0 }, logStart: false });
    expect(records.map(({ message, attributes }) => [message, attributes])).toEqual([
      ["inner started", {}],
      ["inner finished", { duration_ms }],
      ["outer finished", { user: { id: 7, plan: { name: "free", seats: 2 }, roles: ["c"] }, step: 2, duration_ms }],
    ]);
  });

  it("reaches the record of a failure, and the outermost span, redacted", () => {
    withTracer();
    const { log, records } = setUp();
    let outer = null;
    const work = (span) => {
      outer = span;
      log.scope("inner", () => annotate({ user: { plan: "gold", password: "x" }, total: double(2), big: 5n }));
      throw new Error("no");
    };
    expect(() => log.scope("outer", work)).toThrow("no");
    expect(records.at(-1).attributes).toMatchObject({ user: { plan: "gold" }, "exception.message": "no" });
    expect(outer.attributes).toEqual({ "user.plan": "gold", "user.password": "[redacted]", total: 2, big: 5 });
  });

  it("does not mix the properties of two errors", () => {
    const { log, records } = setUp();
    const errors = [{ code: "A", port: 1 }, { code: "B" }].map((own) => Object.assign(new Error("no"), own));
    log.scope("job", () => errors.map((error) => annotate({ error })));
    expect(records.at(-1).attributes.error).toEqual({ code: "B" });
  });

  it("stays within the limits however often it is called", () => {
    const { log, records } = setUp({ limits: { attributes: 10, entries: 20 } });
    const before = stats().truncated;
    log.scope("job", () => {
      for (let n = 0; n < 500; n++) annotate({ seen: { [`k${n}`]: n }, [`top${n}`]: n });
    });
    const { attributes } = records.at(-1);
    expect(Object.keys(attributes.seen)).toHaveLength(20);
    expect(Object.keys(attributes)).toHaveLength(10);
    expect(stats().truncated).toBeGreaterThan(before);
  });

  it("writes what comes too late as a warning in the same trace", async () => {
    const { log, records } = setUp();
    const work = () => ({ late: sleep(1).then(() => annotate({ rows: 3 })) });
    await log.scope("job", work, { carrier: { traceparent } }).late;
    const warning = { level: "warn", logger: "test", traceId: TRACE_ID, attributes: { rows: 3 } };
    expect(records[2]).toMatchObject({ message: "annotated after the end", ...warning });
  });

  it("reports what no record can have, once", async () => {
    const { log, warnings } = setUp({ level: "error" });
    annotate({ a: 1 });
    annotate(null);
    await log.scope("job", () => ({ late: sleep(1).then(() => annotate({ a: 1 })) })).late;
    expect(warnings).toEqual([
      expect.stringContaining("outside any request"),
      expect.stringContaining("after the end"),
    ]);
  });
});

describe("a scope's carrier", () => {
  it.each([
    [{ traceparent }, TRACE_ID],
    [{ TraceParent: Buffer.from(traceparent) }, TRACE_ID],
    [{ traceparent: [traceparent] }, TRACE_ID],
    [new Map([["traceparent", traceparent]]), TRACE_ID],
    [new Headers({ traceparent }), TRACE_ID],
    [{ traceparent: traceparent.slice(1) }, undefined],
    [{ traceparent: `00-${"0".repeat(32)}-00f067aa0ba902b7-01` }, undefined],
    [{ traceparent: Object.create(null) }, undefined],
    [null, undefined],
    [undefined, undefined],
  ])("begins a unit of its own (%#)", (carrier, traceId) => {
    const { log, records } = setUp();
    log.scope("poll", () => log.scope("message", () => annotate({ id: 1 }), { carrier, logStart: false }));
    expect(records.map((record) => [record.message, record.traceId, record.attributes.id])).toEqual([
      ["poll started", undefined, undefined],
      ["message finished", traceId, 1],
      ["poll finished", undefined, undefined],
    ]);
  });

  it("parents the span, unless an active span has continued the trace already", () => {
    withTracer();
    const { log } = setUp();
    const parentOf = (span) => span.parentSpanContext.spanId;
    const consume = (work) => log.scope("message", work, { carrier: { traceparent } });
    expect(log.scope("poll", () => consume(parentOf))).toBe("00f067aa0ba902b7");
    consume((span) => expect(consume(parentOf)).toBe(span.spanContext().spanId));
  });
});

it("runs a scope whose options are not an object", () => {
  expect(setUp().log.scope("job", () => 1, "debug")).toBe(1);
});

it("delivers a scope's closing record before it settles, if it is to flush", async () => {
  const sent = [];
  const send = (batch) => sleep(10).then(() => void sent.push(...batch.map((record) => record.message)));
  const { log } = setUp({ sinks: [batchingSink({ send })] });
  const options = { flush: true, logStart: false };
  expect(await log.scope("sync", () => 7, options)).toBe(7);
  expect(sent).toEqual(["sync finished"]);
  await expect(log.scope("bad", () => JSON.parse("{"), options)).rejects.toThrow(SyntaxError);
  expect(sent).toEqual(["sync finished", "bad failed"]);
});
