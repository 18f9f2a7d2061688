import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { SpanStatusCode } from "@opentelemetry/api";
import * as fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { configure, debugOnError, keep, keepTraces, memorySink, sampleTraces } from "../src/index.ts";
import { directSink } from "../src/internal.ts";
import { setUp, spanIn, withTracer } from "./support.ts";

const SAMPLED = "f".repeat(32);
const from = (id) => ({
  carrier: { traceparent: `00-${String(id).padStart(32, "0")}-00f067aa0ba902b7-01` },
  logStart: false,
});
const marks = (records, key) => records.map((record) => record.attributes[`spanlog.${key}`]);

/** A sink that counts volume, as metricsSink does, and so sees what is sampled out. */
function counter() {
  const seen = [];
  const write = (entry) => void seen.push(`${entry.message}:${entry.status}`);
  return { seen, sink: directSink("counter", {}, () => ({ countsVolume: true, write })) };
}

describe.each([
  ["with a trace", from(1)],
  ["without one", { logStart: false }],
])("a job %s", (_name, options) => {
  it.each([
    ["logs an error", "error", (log) => log.error("oops"), ["oops"]],
    ["calls keep()", "keep", () => keep(), []],
    ["fails its span", "error", (_log, span) => span.setStatus({ code: SpanStatusCode.ERROR }), []],
    ["runs long", "slow", () => sleep(250), []],
  ])("is whole and in order if it %s", async (_what, reason, act, own) => {
    const { log, records, messages } = setUp({ filters: [keepTraces({ ratio: 0, slowerThanMs: 200 })] });
    const work = async (span) => {
      log.info("one");
      log.trace("too low");
      log.debug("two");
      await act(log, span);
      log.debug("three");
    };
    await log.scope("job", work, options);
    expect(messages()).toEqual(["one", "two", ...own, "three", "job finished"]);
    expect(marks(records, "kept")).toEqual([reason, reason, ...own.map(() => undefined), reason, reason]);
  });

  it("leaves only its warnings if it ends well, and is counted at once", () => {
    const { seen, sink } = counter();
    const { log, messages } = setUp({ sinks: [sink], filters: [keepTraces({ ratio: 0 })] });
    log.scope("job", () => [log.info("a"), log.debug("b"), log.warn("c")], options);
    log.info("outside");
    expect(messages()).toEqual(["c", "outside"]);
    expect(seen).toEqual(["c:normal", "a:sampled-out", "job finished:sampled-out", "outside:normal"]);
  });

  it("holds its records for a scope that it leaves running, and no longer", async () => {
    const { seen, sink } = counter();
    const { log, messages } = setUp({ sinks: [sink], filters: [keepTraces({ ratio: 0 })] });
    const later = (name, finish) => {
      const work = async () => [log.info(name), await sleep(1), finish()];
      return log.scope("job", () => [log.scope("later", work, { level: "trace" })], { ...options, level: "trace" })[0];
    };
    await later("good", () => {});
    expect(seen).toEqual(["good:sampled-out"]);
    await later("bad", () => log.error("oops"));
    expect(messages()).toEqual(["bad", "oops"]);
  });

  it("is released while it hangs", async () => {
    const { log, messages } = setUp({ filters: [keepTraces({ ratio: 0, slowerThanMs: 40 })] });
    log.scope("job", () => new Promise(() => log.debug("waiting")), options);
    expect(messages()).toEqual([]);
    await vi.waitFor(() => expect(messages()).toEqual(["waiting"]), 5000);
  });

  it("loses nothing to age while it runs, and is not kept for good after it has failed", async () => {
    const { log, messages } = setUp({ filters: [keepTraces({ ratio: 0, maxAgeMs: 20 })] });
    let leaked = null;
    const work = async () => {
      log.debug("early");
      await sleep(70);
      leaked = AsyncLocalStorage.snapshot();
      throw new Error("no");
    };
    await log.scope("job", work, options).catch(() => sleep(70));
    leaked(() => log.debug("from a leaked context"));
    expect(messages()).toEqual(["early", "job failed"]);
  });
});

describe("the ratio", () => {
  it("marks what it keeps, and still releases the debug records of a sampled trace that fails", () => {
    const { log, records, messages } = setUp({ filters: [keepTraces({ ratio: 0.1 })] });
    log.scope("job", () => [log.debug("a"), log.info("b"), log.error("c")], from(SAMPLED));
    expect(messages()).toEqual(["b", "a", "c", "job finished"]);
    expect(marks(records, "sample_ratio")).toEqual([0.1, undefined, undefined, 0.1]);
  });

  it("lets a backend estimate the true count, however many fail", () => {
    const kept = [];
    const { log } = setUp({
      sinks: [{ write: (record) => kept.push(record) }],
      filters: [keepTraces({ ratio: 0.25 })],
    });
    for (let id = 0; id < 256; id++) {
      const traceId = `1${id.toString(16).padStart(2, "0")}${"0".repeat(12)}`;
      log.scope("job", () => [log.info("step"), id % 3 === 0 && log.error("oops")], from(traceId));
    }
    const weight = ({ attributes }) => (attributes["spanlog.kept"] ? 0 : 1 / (attributes["spanlog.sample_ratio"] ?? 1));
    const count = (message) => kept.reduce((sum, record) => sum + (record.message === message ? weight(record) : 0), 0);
    expect([count("step"), count("oops")]).toEqual([256, 86]);
  });

  it("goes by the rv in a carrier's tracestate, as a request does", () => {
    const { log, messages } = setUp({ filters: [keepTraces({ ratio: 0.1 })] });
    const job = (name, id, rv) =>
      log.scope(name, () => {}, { logStart: false, carrier: { ...from(id).carrier, tracestate: `a=1,ot=rv:${rv}` } });
    job("in", 1, "f".repeat(14));
    job("out", SAMPLED, "0".repeat(14));
    expect(messages()).toEqual(["in finished"]);
  });

  it("keeps whole jobs without a tracer", () => {
    const { log, records } = setUp({ filters: [keepTraces({ ratio: 0.2 })] });
    for (let id = 0; id < 500; id++) log.scope("job", () => log.info("step", { id }), { attributes: { id } });
    const jobs = Map.groupBy(records, (record) => record.attributes.id);
    expect(new Set([...jobs.values()].map((job) => job.length))).toEqual(new Set([3]));
    expect(jobs.size).toBeGreaterThan(45);
    expect(jobs.size).toBeLessThan(160);
  });

  it("is the tracer's choice if none is given", () => {
    const { log, messages } = setUp({ filters: [keepTraces()] });
    log.in(spanIn(1, 1)).info("sampled");
    log.in(spanIn(2, 0)).info("unsampled");
    expect(messages()).toEqual(["sampled"]);
  });
});

it("keeps exactly the failed jobs and those that run on in their traces, however they interleave", async () => {
  const step = fc.record({ job: fc.nat(5), act: fc.constantFrom("info", "debug", "debug", "error", "end") });
  for (const steps of await fc.sample(fc.array(step, { maxLength: 40, size: "max" }), { seed: 15, numRuns: 150 })) {
    const { log, records } = setUp({ filters: [keepTraces({ ratio: 0 })] });
    const failedTraces = new Set();
    const jobs = Array.from({ length: 6 }, (_, id) => {
      const job = { ...Promise.withResolvers(), trace: 1 + (id % 3), written: [], expected: undefined };
      const work = () => Object.assign(job, { run: AsyncLocalStorage.snapshot() }).promise;
      return Object.assign(job, { done: log.scope("job", work, { ...from(job.trace), attributes: { id } }) });
    });
    for (const [at, { job: id, act }] of [...steps, ...jobs.map((_, job) => ({ job, act: "end" }))].entries()) {
      const job = jobs[id];
      if (job.expected) continue;
      if (act === "error") failedTraces.add(job.trace);
      if (act === "end") {
        job.resolve();
        await job.done;
        job.expected = failedTraces.has(job.trace) ? [...job.written, "job finished"] : [];
      } else {
        job.run(() => log[act](`step ${at}`, { id }));
        job.written.push(`step ${at}`);
      }
    }
    const keptOf = (id) => records.filter((record) => record.attributes.id === id).map((record) => record.message);
    expect(jobs.map((_, id) => keptOf(id))).toEqual(jobs.map((job) => job.expected));
  }
});

describe("with a tracer", () => {
  it("keeps a scope that fails its span", () => {
    withTracer();
    const { log, messages } = setUp({ filters: [keepTraces({ ratio: 0 })] });
    log.scope("good", () => log.debug("a"));
    log.scope("bad", (span) => [log.debug("b"), span.setStatus({ code: SpanStatusCode.ERROR })]);
    expect(messages()).toEqual(["bad started", "b", "bad finished"]);
  });

  it("judges a span that is in no request or scope when it ends", async () => {
    const tracer = withTracer();
    const { seen, sink } = counter();
    const { log, messages } = setUp({ sinks: [sink], filters: [keepTraces({ ratio: 0, slowerThanMs: 60_000 })] });
    const run = (name, options, code) =>
      tracer.startActiveSpan(name, options, (span) => {
        log.info(name);
        span.setStatus({ code }).end();
        expect(span.ended).toBe(true);
      });
    run("good", {}, SpanStatusCode.OK);
    run("failed", {}, SpanStatusCode.ERROR);
    run("slow", { startTime: new Date(Date.now() - 61_000) }, SpanStatusCode.OK);
    expect(messages()).toEqual(["failed", "slow"]);
    expect(seen[0]).toBe("good:sampled-out");
  });

  it.each([keepTraces, debugOnError])("%o frees nothing when a scope ends inside a span that goes on", (filter) => {
    const tracer = withTracer();
    const { log, messages } = setUp({ filters: [filter()] });
    tracer.startActiveSpan("request", () => {
      log.scope("load", () => log.debug("loaded"), { logStart: false });
      log.error("failed");
    });
    expect(messages()).toEqual(["load finished", "loaded", "failed"]);
  });
});

describe("a bound", () => {
  it("on records says what it cost", () => {
    const { log, records, messages } = setUp({ filters: [keepTraces({ ratio: 0, maxRecordsPerTrace: 2 })] });
    log.scope("job", () => [[..."abcde"].map((step) => log.info(step)), keep()], from(1));
    expect(messages()).toEqual(["d", "e", "job finished"]);
    expect(marks(records, "discarded_before")).toEqual([3, undefined, undefined]);
  });

  it("on bytes says so even for a job that lost everything, and warns once", () => {
    const { log, records, warnings } = setUp({ filters: [keepTraces({ ratio: 0, maxBytes: 20_000 })] });
    const work = () => {
      for (const step of "abc") log.debug(step);
      for (let id = 2; id < 50; id++) log.scope("other", () => new Promise(() => log.info("x".repeat(500))), from(id));
      log.error("oops");
    };
    log.scope("job", work, from(1));
    expect(records[0]).toMatchObject({ message: "oops", attributes: { "spanlog.discarded_before": 3 } });
    expect(warnings).toEqual([expect.stringContaining("keepTraces is discarding")]);
  });

  it("is not reached by jobs that end well", () => {
    const { log, warnings, messages } = setUp({ filters: [keepTraces({ ratio: 0, maxBytes: 20_000 })] });
    const work = () => {
      log.debug("first");
      for (let id = 2; id < 500; id++) log.scope("other", () => log.info("x".repeat(500)), from(id));
      log.error("oops");
    };
    log.scope("job", work, from(1));
    expect([messages(), warnings]).toEqual([["first", "oops", "job finished"], []]);
  });
});

describe("debugOnError and sampleTraces", () => {
  const story = (log) => [log.info("received"), log.debug("priced"), log.error("failed"), log.info("refunded")];

  it.each([
    ["in this order", () => ({ filters: [debugOnError(), sampleTraces({ ratio: 0.1 })] })],
    ["in the other", () => ({ filters: [sampleTraces({ ratio: 0.1 }), (record) => ({ ...record }), debugOnError()] })],
  ])("keep a failed trace whole, %s", (_name, options) => {
    const { log, messages } = setUp(options());
    log.in(spanIn(2)).info("of another trace");
    story(log.in(spanIn(1)));
    expect(messages()).toEqual(["received", "priced", "failed", "refunded"]);
  });

  it("do so where one sink samples, and give the other nothing twice", () => {
    const sampling = memorySink({ filters: [sampleTraces({ ratio: 0 })] });
    const { log, messages } = setUp({ sinks: [sampling], filters: [debugOnError()] });
    story(log.in(spanIn(1)));
    expect(sampling.records.map((record) => record.message)).toEqual(["received", "priced", "failed", "refunded"]);
    expect(messages()).toEqual(["received", "priced", "failed", "refunded"]);
  });

  it("release by the configuration of the moment", () => {
    const filters = [debugOnError(), sampleTraces({ ratio: 0 })];
    const { log } = setUp({ filters });
    log.in(spanIn(1)).info("held", { card: "4111" });
    const next = memorySink();
    configure({ sinks: [next], filters, redact: { keys: ["card"] } });
    log.in(spanIn(1)).error("failed");
    expect(next.records).toMatchObject([{ attributes: { card: "[redacted]" } }, { message: "failed" }]);
  });

  it("debugOnError works by scope where there is no trace", () => {
    const { log, messages } = setUp({ filters: [debugOnError()] });
    log.scope("good", () => log.debug("a"), { logStart: false });
    log.scope("bad", () => [log.debug("b"), log.error("c")], { logStart: false });
    expect(messages()).toEqual(["good finished", "b", "c", "bad finished"]);
  });
});

it("refuses wrong options, and a place on a sink", () => {
  expect(() => keepTraces({ ratio: 10 })).toThrow("ratio must be a number from 0 to 1");
  expect(() => keepTraces({ slowerThanMs: "2s" })).toThrow("slowerThanMs must be a number above 0");
  expect(() => keepTraces({ slowerThan: 1 })).toThrow("slowerThanMs");
  expect(() => configure({ sinks: [memorySink({ filters: [keepTraces()] })] })).toThrow("keepTraces");
});
