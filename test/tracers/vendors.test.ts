import { describe, expect, it } from "vitest";
import { startGrpcReceiver } from "../support/grpc-receiver.ts";
import { runBesideTracers } from "./support.ts";

const sentry = (name, options) => ({
  init: `const Sentry = require("${name}"); Sentry.init({ dsn: "http://key@" + process.env.VENDOR + "/1", tracesSampleRate: 1, ${options} });`,
  inSpan: (body) =>
    `await Sentry.startSpan({ name: "the-job" }, async (span) => { const want = span.spanContext(); ${body} });`,
  flush: "await Sentry.flush(5000);",
});
const datadog = (more) => ({
  init: `const tracer = require("dd-trace").init({ url: "http://" + process.env.VENDOR, flushInterval: 0 }); ${more}`,
  inSpan: (body) => `await tracer.trace("the-job", async (span) => {
    const want = { traceId: span.context().toTraceId(true), spanId: span.context().toSpanId(true) }; ${body} });`,
  flush: "await new Promise((done) => setTimeout(done, 500));",
});
const SET_UP = {
  "dd-trace": datadog(
    `new tracer.TracerProvider().register(); tracer.use("http", { client: { blocklist: [/\\/v1\\/(logs|metrics)$/] } });`,
  ),
  "Sentry 10": sentry("sentry10", ""),
  "Sentry 11": sentry("@sentry/node", "enableOpenTelemetrySetup: true"),
};

const START = `require("spanlog/sdk").start({ serviceName: "shop", tracing: true });`;
const LOG = `const { flush, getLogger, withAttributes } = require("spanlog");
  await withAttributes({ order: 7 }, async () => { await null; getLogger("a").info("inside", { traceId: want.traceId, spanId: want.spanId }); });
  await flush();`;

describe.each(Object.entries(SET_UP))("beside %s", (_name, { init, inSpan, flush }) => {
  it("records have its ids, spanlog traces nothing, and exports make no spans", async () => {
    const { logs, spans, stderr, vendor } = await runBesideTracers(`${init} ${START} ${inSpan(LOG)} ${flush}`);
    const { traceId, spanId } = logs[0].attributes;
    expect([stderr, spans]).toEqual(["", []]);
    expect(logs).toMatchObject([{ traceId, spanId, attributes: { order: 7 }, resource: { "service.name": "shop" } }]);
    expect(vendor).toContain("the-job");
    expect(vendor).not.toMatch(/v1\/(logs|metrics)/);
  });

  it("a scope is a span of its trace", async () => {
    const scope = `require("spanlog").getLogger("a").scope("the-scope", () => {}, { logStart: false, attributes: want });`;
    const { logs, vendor } = await runBesideTracers(`${init} ${START} ${inSpan(scope)} ${flush}`);
    expect(logs[0].traceId).toBe(logs[0].attributes.traceId);
    expect(logs[0].spanId).not.toBe(logs[0].attributes.spanId);
    expect(vendor).toContain("the-scope");
  });
});

it.each([
  ["dd-trace without its provider", datadog(""), "TracerProvider", false],
  ["Sentry 11 without OpenTelemetry", sentry("@sentry/node", ""), "enableOpenTelemetrySetup", false],
  ["Sentry 10, started after spanlog", SET_UP["Sentry 10"], "before spanlog's start()", true],
  ["dd-trace, started after spanlog", SET_UP["dd-trace"], "before spanlog's start()", true],
])("beside %s, one warning says what to set", async (_name, { init, inSpan }, advice, isLate) => {
  const { stderr, logs } = await runBesideTracers(`${isLate ? START + init : init + START} ${inSpan(LOG)}`);
  expect([logs.length, stderr.split("\n")]).toEqual([1, [expect.stringContaining(advice), ""]]);
});

it.each([
  ["@sentry/node", ""],
  ["sentry10", "skipOpenTelemetrySetup: true"],
])("traces beside %s when that only reports errors", async (name, option) => {
  const { spans, stderr } =
    await runBesideTracers(`${sentry(name, `tracesSampleRate: undefined, ${option}`).init} ${START}
    require("@opentelemetry/api").trace.getTracer("a").startSpan("work").end();`);
  expect([stderr, spans.map((span) => span.name)]).toEqual(["", ["work"]]);
});

it("leaves node:http to a Sentry 11 that starts later", async () => {
  // As npm installs the two: with one copy of the API.
  const shareApi = `const apiOf = (name) => require.resolve("@opentelemetry/api", { paths: [require.resolve(name)] });
    require.cache[apiOf("@sentry/node")] = require.cache[apiOf("spanlog")];`;
  const { init, inSpan } = SET_UP["Sentry 11"];
  const call = `await new Promise((done) => require("node:http").get("http://" + process.env.VENDOR, (reply) => reply.resume().on("end", done)));
    console.log("patched:", require("node:http").get.__wrapped);`;
  const { stdout, stderr } = await runBesideTracers(`${START} ${shareApi} ${init} ${inSpan(call)}`);
  expect([stdout, stderr]).toEqual(["patched: undefined\n", ""]);
});

it("exports over gRPC make no spans in dd-trace, with the manual's line", async () => {
  const { endpoint, logs } = await startGrpcReceiver();
  const { init, inSpan, flush } =
    datadog(`new tracer.TracerProvider().register(); require("node:http2"); require("node:net");
    tracer.use("http2", { client: { blocklist: [/opentelemetry\\.proto/] } }).use("net", false).use("dns", false);`);
  const { vendor } = await runBesideTracers(`${init} ${START} ${inSpan(LOG)} ${flush}`, {
    env: { OTEL_EXPORTER_OTLP_PROTOCOL: "grpc", OTEL_EXPORTER_OTLP_ENDPOINT: endpoint },
  });
  expect([logs.length, vendor]).toEqual([1, expect.stringContaining("the-job")]);
  expect(vendor).not.toMatch(/tcp\.connect|LogsService|MetricsService/);
});
