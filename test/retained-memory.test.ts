import { expect, it } from "vitest";
import { runScript } from "./support/child.ts";
import { closedPort } from "./support/receiver.ts";

const BOUND = 4 * 2 ** 20;
const HOLDERS = {
  debugOnError: `filters: [debugOnError({ maxBytes: ${BOUND} })], level: "warn", sinks: [{ write() {} }]`,
  keepTraces: `filters: [keepTraces({ ratio: 0, maxBytes: ${BOUND} })], sinks: [{ write() {} }]`,
  collapseDuplicates: "filters: [collapseDuplicates({ windowMs: 60_000 })], sinks: [{ write() {} }]",
  rateLimit:
    "filters: [rateLimit({ limit: 1, windowMs: 60_000, key: (record) => record.message })], sinks: [{ write() {} }]",
  batchingSink: `sinks: [batchingSink({ send: () => new Promise(() => {}), maxQueueBytes: ${BOUND} })]`,
  liveSink: "sinks: [liveSink()]",
  memorySink: "sinks: [memorySink()]",
  syslogSink: `sinks: [syslogSink({ url: "tcp://127.0.0.1:PORT", maxQueueBytes: ${BOUND} })]`,
  otlpSink: `sinks: [otlpSink({ url: "http://127.0.0.1:PORT", maxQueueBytes: ${BOUND} })]`,
};

// Each record is small, and cut from 600 KB that nothing else keeps alive.
it.each(Object.keys(HOLDERS))("%s keeps no string's parent, Buffer's slab or request's context alive", async (name) => {
  const { stdout } = await runScript(
    `import { context, trace } from "@opentelemetry/api";
    import { batchingSink, collapseDuplicates, configure, debugOnError, getLogger, keepTraces, liveSink, memorySink, rateLimit } from "spanlog";
    import { syslogSink } from "spanlog/node";
    import { otlpSink } from "spanlog/otlp";
    const used = () => { gc(); gc(); const { heapUsed, external } = process.memoryUsage(); return heapUsed + external; };
    configure({ ${HOLDERS[name].replace("PORT", await closedPort())}, onError() {} });
    const before = used();
    for (let n = 1; n <= 500; n++) {
      const bytes = Buffer.alloc(200_000, "order " + n + " ");
      const body = bytes.toString();
      const span = trace.wrapSpanContext({ traceId: String(n).padStart(32, "0"), spanId: "b7ad6b7169203331", traceFlags: 1 });
      span.request = Buffer.alloc(200_000);
      const log = getLogger("a").in(trace.setSpan(context.active(), span)).with({ bound: body.slice(0, 50) });
      for (let twice = 0; twice < 2; twice++) {
        log.info(body.slice(0, 40), { text: body.slice(0, 100), list: [body.slice(0, 30)], bytes: bytes.subarray(0, 20) });
        for (let reply = 0; reply < 4; reply++) Buffer.from("x".repeat(2000));
      }
    }
    used();
    await new Promise((done) => setTimeout(done, 100));
    console.log(used() - before);
    process.exit();`,
    { flags: ["--expose-gc"] },
  );
  expect(Number.parseInt(stdout, 10)).toBeLessThan(1.5 * BOUND);
});

it("rateLimit bounds the records that it holds back, and tells of each", async () => {
  const { stdout } = await runScript(
    `import { configure, flush, getLogger, rateLimit } from "spanlog";
    const used = () => { gc(); return process.memoryUsage().heapUsed; };
    let told = 0;
    configure({ filters: [rateLimit({ limit: 1, windowMs: 60_000 })], sinks: [{ write() { told++; } }] });
    const before = used();
    for (let n = 0; n < 1800; n++) getLogger("a").info("step " + (n >> 1), { list: Array.from({ length: 5 }, () => (n + " ").repeat(1500)) });
    const held = used() - before;
    await flush();
    console.log(JSON.stringify({ held, told }));`,
    { flags: ["--expose-gc"] },
  );
  const { held, told } = JSON.parse(stdout);
  expect(held).toBeLessThan(1.5 * BOUND);
  expect(told).toBe(1800);
});

it("keepTraces stays within its bound under jobs that never end, and keeps none of them alive", async () => {
  const { stdout } = await runScript(
    `import { configure, getLogger, keepTraces, withAttributes } from "spanlog";
    const used = () => { gc(); gc(); const { heapUsed, external } = process.memoryUsage(); return heapUsed + external; };
    configure({ ${HOLDERS.keepTraces}, onError() {} });
    const log = getLogger("a");
    const before = used();
    for (let n = 1; n <= 30_000; n++) {
      const carrier = { traceparent: "00-" + String(n).padStart(32, "0") + "-b7ad6b7169203331-01", body: Buffer.alloc(5000) };
      log.scope("job", () => new Promise(() => log[n % 2 ? "debug" : "error"]("step", { n })), { carrier });
    }
    await new Promise((done) => setTimeout(done, 100));
    console.log(used() - before);
    process.exit();`,
    { flags: ["--expose-gc"] },
  );
  expect(Number.parseInt(stdout, 10)).toBeLessThan(1.5 * BOUND);
});

it("logFetch logs a streamed response that nobody reads, once it is collected", async () => {
  const { stdout } = await runScript(
    `import { configure } from "spanlog";
    import { logFetch } from "spanlog/http";
    configure({ sinks: [{ write: (record) => console.log(record.message) }] });
    await logFetch(() => new Response(new ReadableStream()))(new Request("http://127.0.0.1/")).then(() => {});
    for (let turn = 0; turn < 5; turn++) await new Promise((done) => setTimeout(done, 10)).then(() => gc());`,
    { flags: ["--expose-gc"] },
  );
  expect(stdout).toBe("GET aborted\n");
});
