import { describe, expect, it } from "vitest";
import { jsonLines, runScript, startScript } from "./support/child.ts";
import { startReceiver } from "./support/receiver.ts";
import { bodies, runService } from "./support/service.ts";

const IMPORTS = {
  module: `import { createServer, get } from "node:http"; import { getLogger } from "spanlog"; import { start } from "spanlog/sdk";`,
  commonjs: `const { createServer } = require("node:http"), get = (...all) => require("node:http").get(...all);
    const { getLogger } = require("spanlog"), { start } = require("spanlog/sdk");`,
};
const CALLS = { fetch: "fetch(url).then((reply) => reply.text())", http: "get(url, (reply) => reply.resume())" };
const WORK = `trace.getTracer("test").startActiveSpan("work", (span) => { getLogger("a").info("inside"); span.end(); });`;
const SELF_CALL = `const { createServer } = await import("node:http");
  const server = createServer((request, response) => { getLogger("a").info("served"); response.end(); });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  const call = (path = "/", headers = {}) => fetch("http://127.0.0.1:" + server.address().port + path, { headers }).then((reply) => reply.text());
  server.unref();`;
const kinds = (run) => run.spans.map(({ raw }) => raw.kind).sort();
const [SERVER, CLIENT] = [2, 3];

it.each([
  ["module", "fetch", "start"],
  ["module", "http", "start"],
  ["commonjs", "fetch", "start"],
  ["commonjs", "http", "register"],
  ["module", "fetch", "register"],
])("two services give one trace, as %s, by %s, after %s", async (type, client, setUp) => {
  const receiver = await startReceiver();
  const service = (name, handle, rest) =>
    startScript(
      `${IMPORTS[type]} ${setUp === "start" ? "start({ tracing: true });" : ""}
      const server = createServer((request, response) => { getLogger("${name}").info("${name}"); ${handle} });
      server.listen(0, "127.0.0.1", () => console.error(server.address().port + " is up")); ${rest}`,
      {
        type,
        flags: setUp === "register" ? ["--import", "spanlog/register"] : [],
        env: { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint, OTEL_SERVICE_NAME: name },
      },
    );
  const urlOf = ({ printed, output }) =>
    printed("is up").then(() => `http://127.0.0.1:${Number.parseInt(output.stderr, 10)}/`);
  const back = service("back", "response.end(); server.close();", "");
  const front = service(
    "front",
    `${CALLS[client]}; response.end(); server.close();`,
    `const url = "${await urlOf(back)}";`,
  );
  await fetch(await urlOf(front), { headers: { connection: "close" } });
  for (const { stderr, code } of await Promise.all([front.exited, back.exited]))
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^\d+ is up\n$/)]);

  const spanOf = (name, kind) =>
    receiver.spans.find((span) => span.resource["service.name"] === name && span.raw.kind === kind);
  const [root, call, leaf] = [spanOf("front", SERVER), spanOf("front", CLIENT), spanOf("back", SERVER)];
  expect([receiver.spans.length, call.parentSpanId, leaf.parentSpanId]).toEqual([3, root.spanId, call.spanId]);
  for (const [name, span] of Object.entries({ front: root, back: leaf })) {
    const { traceId, spanId, resource } = receiver.logs.find((log) => log.body === name);
    expect({ traceId, spanId, resource }).toEqual({
      traceId: root.traceId,
      spanId: span.spanId,
      resource: span.resource,
    });
    expect(receiver.metrics.map((metric) => metric.resource)).toContainEqual(resource);
    expect(Object.keys(resource)).toEqual(expect.arrayContaining(["host.name", "process.pid", "service.instance.id"]));
  }
});

it("loads no tracer and patches nothing unless it is asked to", async () => {
  const { stdout } = await runScript(
    `const { request } = require("node:http");
    require("spanlog/sdk").start({ otlp: false, metrics: false });
    console.log(Object.keys(require.cache).filter((path) => /instrumentation|async-hooks|sdk-trace/.test(path)).length, request === require("node:http").request);`,
    { type: "commonjs" },
  );
  expect(stdout).toBe("0 true\n");
});

it("hides secrets in spans as in records", async () => {
  const run = await runService(
    `start({ tracing: true }); ${SELF_CALL}
    await call("/?token=hunter2&page=2");
    const span = trace.getTracer("test").startSpan("work", { attributes: { password: "hunter2" } });
    span.recordException(new Error("postgres://app:hunter2@db refused"));
    span.setStatus({ code: 2, message: "password=hunter2" }).end();`,
  );
  expect(run.spans).toHaveLength(3);
  expect(JSON.stringify(run.spans)).toContain("page=2");
  expect(JSON.stringify(run.spans)).not.toContain("hunter2");
});

describe("the environment", () => {
  it.each([
    [{ OTEL_TRACES_SAMPLER: "always_off" }, 0, true],
    [{ OTEL_TRACES_SAMPLER: "parentbased_traceidratio", OTEL_TRACES_SAMPLER_ARG: "0" }, 0, true],
    [{ OTEL_TRACES_EXPORTER: "none" }, 0, true],
    [{ OTEL_LOGS_EXPORTER: "none" }, 1, true],
    [{ OTEL_SDK_DISABLED: "true" }, 0, false],
    [{ OTEL_EXPORTER_OTLP_PROTOCOL: "http/json" }, 1, true],
  ])("%o gives %i spans", async (env, count, hasIds) => {
    const run = await runService(`start({ tracing: true }); ${WORK}`, { env });
    expect([run.stderr, run.spans.length, "trace_id" in JSON.parse(run.stdout)]).toEqual(["", count, hasIds]);
  });

  it("sets the span limits, the propagators and the instrumentations", async () => {
    const env = {
      OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT: "2",
      OTEL_PROPAGATORS: "baggage,b3",
      OTEL_NODE_DISABLED_INSTRUMENTATIONS: "undici",
    };
    const run = await runService(
      `start({ tracing: true }); ${SELF_CALL} await call("/", { traceparent: "00-${"a".repeat(32)}-${"b".repeat(16)}-01" });`,
      { env },
    );
    expect(run.spans.map((span) => [Object.keys(span.attributes).length, span.parentSpanId])).toEqual([[2, undefined]]);
    expect(run.stderr).toMatch(/^spanlog: OTEL_PROPAGATORS names a propagator .*\n$/);
  });

  it("warns once that OTEL_CONFIG_FILE is not followed", async () => {
    const run = await runService(`start(); start(); getLogger("a").info("m");`, {
      env: { OTEL_CONFIG_FILE: "otel.yaml" },
    });
    expect([bodies(run), run.stderr]).toEqual([
      ["m"],
      expect.stringMatching(/^spanlog: OTEL_CONFIG_FILE is set, but .*\n$/),
    ]);
  });
});

it("takes a sampler, and an instrumentation in place of its own", async () => {
  const run = await runService(
    `const sampler = { shouldSample: (context, id, name) => ({ decision: name === "work" ? 0 : 2 }) };
    const instrumentations = [[new HttpInstrumentation({ ignoreIncomingRequestHook: ({ url }) => url === "/health" })]];
    start({ tracing: { sampler, instrumentations } }); ${SELF_CALL} await call("/health"); await call(); ${WORK}`,
  );
  expect([run.stderr, kinds(run)]).toEqual(["", [SERVER, CLIENT, CLIENT]]);
});

it("goes on through a second start, stops at shutdown, and starts again", async () => {
  const run = await runService(
    `start({ serviceName: "one", tracing: true }); ${SELF_CALL} await call();
    const second = start({ serviceName: "two", tracing: true }); await call();
    await second.shutdown(); console.log(JSON.stringify(stats().sinks.at(-1))); await call();
    start({ tracing: true }); await call();`,
  );
  expect(kinds(run)).toEqual([SERVER, SERVER, SERVER, CLIENT, CLIENT, CLIENT]);
  expect(jsonLines(run.stdout)).toContainEqual({ name: "spans", accepted: 2, delivered: 2, queued: 0, dropped: {} });
});

it("goes on tracing when the application calls start after spanlog/register", async () => {
  const run = await runService(`start({ serviceName: "mine" }); ${WORK}`, { flags: ["--import", "spanlog/register"] });
  expect(run.spans).toMatchObject([{ name: "work", resource: { "service.name": "mine" } }]);
});

describe.each(["module", "commonjs"])("beside a NodeSDK, as a %s", (type) => {
  const SDK = `const sdk = new NodeSDK({ serviceName: "theirs", instrumentations: [new HttpInstrumentation()] }); sdk.start();
    (await import("node:module")).createRequire(process.cwd() + "/")("node:http");`;
  it.each([
    ["first", `${SDK} start({ tracing: true });`],
    ["later", `start({ tracing: true }); ${SDK}`],
  ])("steps aside for one that starts %s, and takes its resource less the command line", async (_order, setUp) => {
    const run = await runService(
      `${setUp} ${SELF_CALL} await call(); ${WORK} await new Promise((done) => setTimeout(done, 500)); await sdk.shutdown();`,
      { type },
    );
    expect([run.stderr, run.spans.map((span) => span.name).sort()]).toEqual(["", ["GET", "work"]]);
    const { "process.command_args": args, ...resource } = run.spans[0].resource;
    // Only the SDK's own exporter sends the command line.
    expect(run.spans.map((span) => span.resource["process.command_args"]?.length)).toEqual([args.length, args.length]);
    expect(resource["service.name"]).toBe("theirs");
    expect(run.logs.map((log) => [log.traceId, log.resource]).sort()).toEqual(
      run.spans.map((span) => [span.traceId, resource]).sort(),
    );
  });
});

it("sampleTraces without a ratio keeps the records of exactly the traces that a ratio sampler keeps", async () => {
  const run = await runService(
    `const { sampleTraces } = await import("spanlog");
    start({ tracing: true, stdout: false, filters: [sampleTraces()] }); for (let n = 0; n < 500; n++) ${WORK}`,
    { env: { OTEL_TRACES_SAMPLER: "parentbased_traceidratio", OTEL_TRACES_SAMPLER_ARG: "0.2" } },
  );
  expect(run.spans.length).toBeGreaterThan(40);
  expect(run.spans.length).toBeLessThan(200);
  expect(run.logs.map((log) => log.traceId)).toEqual(run.spans.map((span) => span.traceId));
});

it("adds allowed baggage to records, bounded and redacted, under their own attributes", async () => {
  const run = await runService(
    `const { baggageAttributes } = await import("spanlog/otel");
    start({ tracing: true, filters: [baggageAttributes(["tenant.id", "note", "password", "own"])] }); ${SELF_CALL}
    server.prependListener("request", () => getLogger("a").info("first", { own: 1 }));
    await call("/", { baggage: "tenant.id=acme,other=x,own=theirs,password=hunter2,note=" + "n".repeat(2000) });`,
  );
  expect(run.logs[0].attributes).toEqual({
    "tenant.id": "acme",
    own: 1,
    password: "[redacted]",
    note: expect.stringMatching(/^n{200,255}[^n]/),
  });
});

it("names the server span after the route that request logging knows", async () => {
  const run = await runService(
    `const { annotateRequest, logHttp } = await import("spanlog/http");
    start({ tracing: true }); ${SELF_CALL}
    server.prependListener("request", logHttp(() => annotateRequest({ "http.route": "/orders/:id" })));
    await call("/orders/7");`,
  );
  expect(run.spans.map((span) => span.name).sort()).toEqual(["GET", "GET /orders/:id"]);
});

it("request logging reads tracestate, whose randomness decides the sampling", async () => {
  const run = await runService(
    `const { sampleTraces } = await import("spanlog"), { logFetch } = await import("spanlog/http");
    start({ filters: [sampleTraces({ ratio: 0.5 })] });
    const handle = logFetch(() => new Response(null, { status: 204 }), { traceparent: true });
    for (const [id, rv] of ["1f", "f0"]) {
      const headers = { traceparent: "00-" + id.repeat(32) + "-${"b".repeat(16)}-01", tracestate: "ot=rv:" + rv.repeat(14) };
      await handle(new Request("http://shop.test/", { headers }));
    }`,
  );
  expect([run.stderr, run.logs.map((log) => log.traceId)]).toEqual(["", ["1".repeat(32)]]);
});

it.each([
  ["{ mode: 'events-and-errors' }", {}, ["order.placed", "log", "exception"]],
  ["true", { OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN: "logs" }, ["log", "order.placed", "log"]],
  ["true", { OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN: "logs/dup" }, ["log", "order.placed", "log", "exception"]],
])("spanEvents: %s with %o adds %j", async (option, env, names) => {
  const run = await runService(
    `const { defineEvent } = await import("spanlog");
    start({ tracing: true, spanEvents: ${option} });
    const span = trace.getTracer("test").startSpan("work"), log = getLogger("a").in(span);
    log.warn("plain"); log.emit(defineEvent("order.placed", { fields: {} })); log.error("failed", new Error("no"));
    span.end();`,
    { env },
  );
  expect(run.spans[0].events.map((event) => event.name)).toEqual(names);
  expect(run.logs[2].attributes["exception.message"]).toBe("no");
});

it("gives spans and metrics the options of otlp when no records are exported", async () => {
  const run = await runService(`start({ tracing: true, otlp: { headers: { "x-key": "k" } } }); ${WORK}`, {
    env: { OTEL_LOGS_EXPORTER: "none" },
  });
  expect(run.requests.map(({ signal, headers }) => [signal, headers["x-key"]]).sort()).toEqual([
    ["metrics", "k"],
    ["traces", "k"],
  ]);
});
