import { expect, it } from "vitest";
import { bodies, lastMetric, runService } from "./support/service.ts";

const JSON_PROTOCOL = { OTEL_EXPORTER_OTLP_PROTOCOL: "http/json" };
const burst = (count) => `for (let n = 0; n < ${count}; n++) getLogger("shop").info("m", { n });`;
const ACCOUNT = "console.log(JSON.stringify(stats().sinks[0]));";

it.each([
  ["shutdown", "await logging.shutdown(); process.reallyExit(0);"],
  ["process.exit", "process.exit();"],
])("exports http/json, with odd values and the options, by %s", async (_name, ending) => {
  const run = await runService(
    `const logging = start({ serviceName: "checkout", otlp: { headers: { key: "k" }, compression: "gzip" } });
    getLogger("shop").warn("odd", { ratio: NaN, huge: 1e21, id: 2n ** 62n, at: new Date(0) });
    logs.getLogger("library").emit({ body: "theirs" }); ${ending}`,
    { env: JSON_PROTOCOL },
  );
  const attributes = { ratio: "NaN", huge: "1e+21", id: "4611686018427387904", at: "1970-01-01T00:00:00.000Z" };
  const resource = { "service.name": "checkout" };
  expect(run.logs).toMatchObject([{ resource, severity: 13, attributes }, { scope: "library" }]);
  const headers = { key: "k", "content-type": "application/json", "content-encoding": "gzip" };
  expect([run.stderr, run.requests]).toMatchObject(["", [{ headers }, { headers }]]);
  expect(lastMetric(run, "spanlog.records.delivered").otlp).toBe(2);
});

it("loses nothing of a burst over http/json, with flushes that overlap", async () => {
  const run = await runService(
    `const logging = start({ stdout: false }); ${burst(5000)}
    void logging.flush({ timeoutMs: 50_000 }); ${burst(10)} await logging.flush({ timeoutMs: 50_000 }); ${ACCOUNT}`,
    { env: JSON_PROTOCOL },
  );
  expect([run.logs.length, JSON.parse(run.stdout)]).toMatchObject([5010, { delivered: 5010, queued: 0 }]);
});

it.each([
  ["http/json", "", "refused", "answered 401"],
  ["a logExporter", "logExporter: new OTLPLogExporter(),", "export_failed", "the exporter failed: Unauthorized"],
])("counts what %s could not deliver, and keeps room for errors", async (_name, option, reason, words) => {
  const run = await runService(
    `const { OTLPLogExporter } = await import("@opentelemetry/exporter-logs-otlp-http");
    const logging = start({ ${option} stdout: false, otlp: { maxQueueBytes: 53_000 } }); ${burst(200)}
    getLogger("shop").error("the one error"); await logging.flush(); ${ACCOUNT}`,
    { env: JSON_PROTOCOL, script: () => ({ status: 401 }) },
  );
  const { accepted, dropped } = JSON.parse(run.stdout);
  expect([accepted, dropped]).toEqual([201, { queue_full: 101, [reason]: 100 }]);
  expect(run.stderr).toContain(words);
});

it("flushes a logExporter when the event loop runs dry", async () => {
  const run = await runService(
    `const { OTLPLogExporter } = await import("@opentelemetry/exporter-logs-otlp-proto");
    start({ serviceName: "checkout", logExporter: new OTLPLogExporter({ headers: { via: "theirs" } }) }); ${burst(3)}`,
  );
  expect([run.stderr, bodies(run), run.requests[0].headers.via]).toEqual(["", ["m", "m", "m"], "theirs"]);
  expect(run.logs[0].resource["service.name"]).toBe("checkout");
});

it.each([
  ["throws", "throw new Error('broken')", "await logging.shutdown();", "export_failed: 3"],
  ["never answers", "", "await logging.shutdown({ timeoutMs: 50 }); process.exit();", "shutdown: 3"],
  ["is cut off by process.exit", "done({ code: 0 })", "process.exit();", "exit: 3"],
])("counts the records of a logExporter that %s", async (_name, body, ending, total) => {
  const run = await runService(
    `const logging = start({ logExporter: { export(records, done) { ${body} }, async shutdown() {} } });
    ${burst(3)} ${ending}`,
  );
  expect([run.code, run.stderr]).toEqual([0, expect.stringContaining(`lost 3 of 3 records (${total})`)]);
});

it("uses a loggerProvider, and leaves it running", async () => {
  const run = await runService(
    `const exporter = new InMemoryLogRecordExporter();
    const loggerProvider = new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter })] });
    const logging = start({ loggerProvider, stdout: false }); ${burst(1)}
    logs.getLogger("library").emit({ body: "theirs" });
    await logging.shutdown();
    loggerProvider.getLogger("direct").emit({ body: "after" });
    await loggerProvider.forceFlush();
    console.log(exporter.getFinishedLogRecords().map((record) => record.body).join());`,
  );
  expect([run.stdout, run.stderr, run.logs]).toEqual(["m,theirs,after\n", "", []]);
});
