import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { runScript, tempDir } from "./support/child.ts";
import { startGrpcReceiver } from "./support/grpc-receiver.ts";
import { numbers, range } from "./support/numbered.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";
import { runService } from "./support/service.ts";

const SETUPS = {
  "tracing: true": "start({ tracing: true });",
  "spanProcessor()":
    "new NodeSDK({ spanProcessors: [spanProcessor()] }).start(); start(); await trace.getTracerProvider().getDelegate()._resource.waitForAsyncAttributes(); await new Promise(setImmediate);",
};
const SPANS = `const tracer = trace.getTracer("test"), spans = (count) => { for (let n = 0; n < count; n++) tracer.startSpan("s", { attributes: { n } }).end(); };`;
const FAILED = 2;

describe.each(Object.entries(SETUPS))("with %s", (_name, setUp) => {
  it.each([
    ["process.exit()", "process.exit()", { code: 0 }, undefined],
    ["SIGTERM", `process.kill(process.pid, "SIGTERM"); setTimeout(() => {}, 9000)`, { signal: "SIGTERM" }, undefined],
    ["a crash", `setTimeout(() => { throw new RangeError("boom"); })`, { code: 1 }, "RangeError"],
    ["a rejection", `Promise.reject(new TypeError("boom"))`, { code: 1 }, "TypeError"],
  ])("ended and open spans outlive %s", async (_ending, end, ended, errorType) => {
    const run = await runService(
      `${setUp} ${SPANS} spans(3000);
      tracer.startActiveSpan("outer", () => tracer.startActiveSpan("inner", () => { getLogger("a").info("last"); ${end} }));`,
    );
    expect(run).toMatchObject(ended);
    expect(numbers(run.spans)).toEqual(range(3000));
    const open = run.spans.filter((span) => span.attributes["spanlog.unfinished"]);
    expect(open.map(({ name, raw, attributes }) => [name, raw.status.code, attributes["error.type"]])).toEqual(
      ["inner", "outer"].map((name) => [name, errorType && FAILED, errorType]),
    );
    expect(run.logs).toMatchObject(
      Array(errorType ? 2 : 1).fill({ spanId: open[0].spanId, resource: open[0].resource }),
    );
    expect(JSON.stringify(open[0].resource)).not.toContain("startActiveSpan");
  });
});

it("ends no span for an exception that the application survives", async () => {
  const run = await runService(
    `start({ tracing: true }); const span = trace.getTracer("test").startSpan("work");
    process.on("uncaughtException", () => setTimeout(() => span.end(), 10)); setTimeout(() => { throw new Error("handled"); });`,
  );
  expect(run.spans.map(({ attributes, raw }) => [attributes, raw.status])).toEqual([[{}, {}]]);
});

const script = (
  options,
  body,
) => `import { trace } from "@opentelemetry/api"; import { flush, stats } from "spanlog"; import { start } from "spanlog/sdk";
  start({ tracing: true, stdout: false, metrics: false, otlp: ${JSON.stringify(options)} }); ${SPANS} ${body}`;

it("holds spans through an outage, in an account of their own", async () => {
  const port = await closedPort();
  const body = "spans(5000); await flush({ timeoutMs: 30_000 }); console.log(JSON.stringify(stats().sinks.at(-1)));";
  const exited = runScript(script({ url: `http://127.0.0.1:${port}/v1/logs` }, body));
  await sleep(2000);
  const receiver = await startReceiver({ port });
  expect(JSON.parse((await exited).stdout)).toEqual({
    name: "spans",
    accepted: 5000,
    delivered: 5000,
    queued: 0,
    dropped: {},
  });
  expect(numbers(receiver.spans)).toEqual(range(5000));
});

it("sends all three signals over gRPC at process.exit(), where an operator has chosen that", async () => {
  const receiver = await startGrpcReceiver();
  const { stderr } = await runService(
    `start({ tracing: true }); ${SPANS} spans(3); getLogger("a").info("m"); process.exit()`,
    {
      env: { OTEL_EXPORTER_OTLP_PROTOCOL: "grpc", OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint },
    },
  );
  expect([stderr, numbers(receiver.spans), receiver.logs.length]).toEqual(["", range(3), 1]);
  expect(receiver.metrics[0].resource).toEqual(receiver.spans[0].resource);
});

it("counts the spans that it loses, and with a spool leaves them to the next run", async () => {
  const port = await closedPort();
  const options = { url: `http://127.0.0.1:${port}/v1/logs` };
  expect((await runScript(script(options, "spans(3)"))).stderr).toMatch(/^spanlog: sink "spans" lost 3 of 3 .*\n$/);
  options.spool = { directory: tempDir() };
  await runScript(script(options, "spans(3)"));
  const receiver = await startReceiver({ port });
  await runScript(script(options, ""));
  expect([numbers(receiver.spans), receiver.logs]).toEqual([range(3), []]);
});

it.each(["http/protobuf", "http/json"])("encodes a span as the official exporter does, over %s", async (protocol) => {
  const run = await runService(
    `const { SimpleSpanProcessor, TracerProvider } = await import("@opentelemetry/sdk-trace");
    const { OTLPTraceExporter } = await import("@opentelemetry/exporter-trace-otlp-${protocol === "http/json" ? "http" : "proto"}");
    const { createTraceState, ROOT_CONTEXT } = await import("@opentelemetry/api");
    const provider = new TracerProvider({
      spanLimits: { attributeCountLimit: 7, eventCountLimit: 1, linkCountLimit: 1, attributePerEventCountLimit: 1, attributePerLinkCountLimit: 1 },
      spanProcessors: [spanProcessor(), new SimpleSpanProcessor({ exporter: new OTLPTraceExporter() })],
    });
    const remote = { traceId: "a1".repeat(16), spanId: "b2".repeat(8), traceFlags: 1, isRemote: true, traceState: createTraceState("k=v") };
    const attributes = { text: "é😀".repeat(80), int: -5, big: 2 ** 40, double: 1.5, bool: false, list: ["a", "b"], empty: "", over: 1 };
    const link = { context: remote, attributes: { a: 1, b: 2 } };
    const span = provider.getTracer("lib", "1.2.3").startSpan("näme", { kind: 4, attributes, links: [link, link] }, trace.setSpanContext(ROOT_CONTEXT, remote));
    span.addEvent("dropped").addEvent("kept", { a: [1, 2], b: 2 }).setStatus({ code: 2, message: "no" }).end();
    await provider.shutdown();`,
    { env: { OTEL_EXPORTER_OTLP_PROTOCOL: protocol } },
  );
  // The official encoders write some defaults, and JSON may give an integer as a number or as text.
  const plain = ({ scope, resource, raw }) =>
    JSON.parse(JSON.stringify({ scope, resource, raw }, (key, value) => (key === "intValue" ? String(value) : value)));
  expect([run.stderr, run.spans.length]).toEqual(["", 2]);
  expect(plain(run.spans[0])).toEqual(plain(run.spans[1]));
  expect(run.spans[0].raw).toMatchObject({
    kind: 5,
    droppedAttributesCount: 1,
    droppedEventsCount: 1,
    droppedLinksCount: 1,
  });
});

const crashingServer = (
  handle,
) => `const http = (await import("node:module")).createRequire(process.cwd() + "/")("node:http");
  const server = http.createServer((request, response) => { ${handle} });
  server.listen(0, "127.0.0.1", () => fetch("http://127.0.0.1:" + server.address().port, { method: "POST", body: "{" }));`;
const OWN_SDK =
  "new NodeSDK({ spanProcessors: [spanProcessor()], instrumentations: [new HttpInstrumentation()] }).start(); start();";

it.each([
  ["a handler", SETUPS["tracing: true"], `JSON.parse("{")`],
  ["a listener on the request", SETUPS["tracing: true"], `request.on("data", (text) => JSON.parse(text))`],
  ["a handler under the application's SDK", OWN_SDK, `JSON.parse("{")`],
])("the record of a crash in %s points to the request's failed span", async (_where, setUp, handle) => {
  const { logs, spans } = await runService(`${setUp} ${crashingServer(handle)}`);
  const { traceId, spanId, raw } = spans.find(({ raw }) => raw.kind === 2);
  expect([logs, raw.status.code]).toMatchObject([[{ body: "uncaught exception", traceId, spanId }], FAILED]);
});

it("the record of a crash points to the span that the throw has left open", async () => {
  const { logs, spans } = await runService(
    `start({ tracing: true }); ${SPANS} setTimeout(() => tracer.startActiveSpan("job", () => JSON.parse("{")));`,
  );
  expect(logs).toMatchObject([{ body: "uncaught exception", spanId: spans[0].spanId }]);
});

it("blames a crash on no span that failed before it", async () => {
  const { logs } = await runService(
    `start({ tracing: true }); ${SPANS}
    try { tracer.startActiveSpan("caught", (span) => { span.setStatus({ code: 2 }).end(); throw new Error("caught"); }); } catch {}
    setTimeout(() => { throw new Error("apart"); });`,
  );
  expect(logs.map(({ body, traceId }) => [body, traceId])).toEqual([["uncaught exception", undefined]]);
});

it.each([
  ["start()", "const running = start({ tracing: true });"],
  ["the application's SDK", "const running = new NodeSDK({ spanProcessors: [spanProcessor()] }); running.start();"],
])("open spans are sent when a crash handler shuts down %s", async (_what, setUp) => {
  const { spans } = await runService(
    `${setUp} ${SPANS} process.on("uncaughtException", () => running.shutdown().then(() => process.exit(1)));
    tracer.startSpan("open"); setTimeout(() => { throw new RangeError("boom"); });`,
  );
  expect(spans).toMatchObject([
    { name: "open", attributes: { "spanlog.unfinished": true, "error.type": "RangeError" } },
  ]);
});

it("a second start takes over the spans that are open", async () => {
  const { spans } = await runService(
    `start({ tracing: true }); ${SPANS} const [ended] = ["ended", "open"].map((name) => tracer.startSpan(name));
    start({ tracing: true }); await new Promise((done) => setTimeout(done, 50)); ended.end();`,
  );
  expect(spans.map(({ name, attributes }) => [name, attributes])).toEqual([
    ["ended", {}],
    ["open", { "spanlog.unfinished": true }],
  ]);
});

it("keeps the spans of two providers under their own resources", async () => {
  const { spans } = await runService(
    `const { TracerProvider } = await import("@opentelemetry/sdk-trace"), { resourceFromAttributes } = await import("@opentelemetry/resources");
    for (const name of ["one", "two"]) {
      const resource = resourceFromAttributes({ "service.name": name, "process.command_args": ["secret"] });
      new TracerProvider({ resource, spanProcessors: [spanProcessor()] }).getTracer("test").startSpan(name).end();
    }`,
  );
  expect(spans.map(({ name, resource }) => [name, resource]).sort()).toEqual(
    ["one", "two"].map((name) => [name, { "service.name": name }]),
  );
});
