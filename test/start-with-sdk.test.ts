import { describe, expect, it } from "vitest";
import { jsonLines } from "./support/child.ts";
import { bodies, lastMetric, runService } from "./support/service.ts";

const TRACING = `const sdk = new NodeSDK({ serviceName: "traced", instrumentations: [new HttpInstrumentation()] });
  sdk.start();`;
const LOGGING = `const logging = start({ serviceName: "logged" });`;
const TWO_NAMES = expect.stringMatching(/^spanlog: records go out under the service name "logged", but [^\n]*\n$/);
const STOP = "await logging.shutdown(); await sdk.shutdown();";
const COMPLAIN = "diag.setLogger({ error: console.error, warn: console.error, info() {}, debug() {}, verbose() {} });";

describe.each(["module", "commonjs"])("as a %s", (type) => {
  it("gives each of 50 interleaved requests its own ids", async () => {
    const run = await runService(
      `${TRACING} ${LOGGING}
      const http = (await import("node:module")).createRequire(process.cwd() + "/")("node:http");
      const log = getLogger("shop");
      const waiting = [];
      const server = http.createServer((request, response) => withAttributes({ path: request.url }, async () => {
        log.info("begun");
        // No request goes on until all have begun, and then they end in the opposite order.
        await new Promise((resolve) => waiting.unshift(resolve) === 50 && waiting.forEach((go) => setImmediate(go)));
        log.info("ended");
        response.end();
      }));
      await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
      log.info("outside");
      await Promise.all(Array.from({ length: 50 }, (_, n) => fetch("http://127.0.0.1:" + server.address().port + "/" + n)));
      server.close(); server.closeAllConnections();
      ${STOP}`,
      { type },
    );
    // One span a request, and none for an export.
    expect([run.stderr, run.spans.length, new Set(run.spans.map((span) => span.traceId)).size]).toEqual([
      TWO_NAMES,
      50,
      50,
    ]);
    const printed = jsonLines(run.stdout);
    for (const { traceId, spanId, events, raw } of run.spans) {
      const path = raw.attributes.find(({ key }) => key === "url.path").value.stringValue;
      const ofRequest = (record) => record.attributes?.path === path;
      expect(run.logs.filter(ofRequest)).toMatchObject(Array(2).fill({ traceId, spanId, flags: 1 }));
      expect(printed.filter(ofRequest)).toMatchObject(Array(2).fill({ trace_id: traceId, span_id: spanId }));
      expect(events.filter(ofRequest).map((event) => event.attributes["log.message"])).toEqual(["begun", "ended"]);
    }
    expect(run.logs[0]).toMatchObject({ body: "outside", traceId: undefined, spanId: undefined });
    expect(bodies(run).slice(1)).toEqual([...Array(50).fill("begun"), ...Array(50).fill("ended")]);
  });

  it.each([
    ["before", `${TRACING} ${LOGGING} early();`],
    ["after", `${LOGGING} early(); await new Promise(setImmediate); ${TRACING}`],
  ])("works with a NodeSDK that starts %s it", async (_order, starting) => {
    const run = await runService(
      `${COMPLAIN}
      const [library, older] = [logs.getLogger("library"), apiLogs.getLogger("older")];
      const early = () => { getLogger("shop").info("ours early"); library.emit({ body: "theirs early" }); };
      ${starting}
      await trace.getTracer("test").startActiveSpan("work", async (span) => {
        await new Promise(setImmediate);
        getLogger("shop").info("ours");
        library.emit({ body: "theirs" });
        older.emit({ body: "older" });
        span.end();
      });
      metrics.getMeter("test").createCounter("orders").add(1);
      ${STOP}`,
      { type },
    );
    expect([run.stderr, bodies(run).sort()]).toEqual([
      TWO_NAMES,
      ["older", "ours", "ours early", "theirs", "theirs early"],
    ]);
    const [{ traceId, events }] = run.spans;
    const traced = run.logs.filter((log) => log.traceId === traceId);
    // The application's own providers are the global ones, and carry what is theirs.
    expect(Object.fromEntries(traced.map((log) => [log.body, log.resource["service.name"]]))).toEqual({
      ours: "logged",
      theirs: "traced",
      older: "logged",
    });
    expect([events.length, lastMetric(run, "orders")]).toEqual([1, { "": 1 }]);
    expect(lastMetric(run, "spanlog.records")["info shop"]).toBe(2);
    expect(new Set(run.metrics.map((metric) => metric.resource["service.name"]))).toEqual(new Set(["traced"]));
  });
});

it("exports other libraries' records with their own time, level and body, redacted, and prints none", async () => {
  const run = await runService(
    `start({ levels: { noisy: "error" } });
    const library = logs.getLogger("library");
    library.emit({ body: "text", severityNumber: 14, timestamp: [1_700_000_000, 5_000_000], attributes: { password: "p" } });
    library.emit({ body: { role: "user" }, eventName: "chat.message", exception: new RangeError("far") });
    library.emit({ get body() { throw new Error("unreadable"); } });
    logs.getLogger("noisy").emit({ body: "below its level", severityNumber: 13 });
    console.log(library.enabled({ severityNumber: 5 }), library.enabled({ severityNumber: 9 }));`,
  );
  expect(run.logs).toMatchObject([
    {
      body: "text",
      severity: 14,
      attributes: { password: "[redacted]" },
      raw: { timeUnixNano: "1700000000005000000" },
    },
    { event: "chat.message", severity: 9, attributes: { body: { role: "user" }, "exception.type": "RangeError" } },
  ]);
  expect([run.stdout, run.stderr]).toEqual(["false true\n", expect.stringContaining("could not be read: unreadable")]);
});

it("goes on exporting other libraries' records when a later SDK uses another copy of the API", async () => {
  const run = await runService(
    `${LOGGING}
    const require = (await import("node:module")).createRequire(process.cwd() + "/");
    const sdk = new (require("@opentelemetry/sdk-node").NodeSDK)();
    sdk.start();
    require("@opentelemetry/api").logs.getLogger("library").emit({ body: "theirs" });
    ${STOP}`,
  );
  expect([run.stderr, run.logs]).toMatchObject([
    TWO_NAMES,
    [{ body: "theirs", resource: { "service.name": "logged" } }],
  ]);
});

it("exports a record once although a sink echoes it into the Logs API", async () => {
  const run = await runService(
    `start({ sinks: [{ write: (record) => logs.getLogger("pino").emit({ body: record.message }) }] });
    getLogger("shop").info("once");`,
  );
  expect([bodies(run), run.stderr]).toEqual([["once"], ""]);
});

it("keeps the metrics beside an address given in code, whatever provider is registered", async () => {
  const run = await runService(
    `${TRACING} start({ serviceName: "logged", otlp: { url: process.env.OTEL_EXPORTER_OTLP_ENDPOINT + "/v1/logs" } });
    getLogger("shop").info("m");`,
  );
  expect(run.metrics[0]).toMatchObject({ name: "spanlog.records", resource: { "service.name": "logged" } });
});

it.each(["http/protobuf", "http/json"])(
  "delivers by %s when an array in the SDK's resource has gaps",
  async (protocol) => {
    const run = await runService(
      `process.env.OTEL_EXPORTER_OTLP_PROTOCOL = "${protocol}";
    const { resourceFromAttributes } = await import("@opentelemetry/resources");
    const resource = resourceFromAttributes({ "service.name": "traced", zones: ["a", undefined, null, , "b"] });
    new NodeSDK({ resource, autoDetectResources: false, metricReaders: [], logRecordProcessors: [] }).start();
    const logging = start();
    getLogger("shop").info("m");
    await logging.shutdown();`,
    );
    const resource = { zones: ["a", null, null, null, "b"] };
    expect([run.stderr, run.logs, run.metrics[0]]).toMatchObject(["", [{ body: "m", resource }], { resource }]);
  },
);

it("refuses a resource option whose array has a hole", async () => {
  const run = await runService(
    `try { start({ resource: { zones: ["a", , "b"] } }); } catch (error) { console.log(error.message); }`,
  );
  expect(run.stdout).toContain('resource["zones"]');
});
