// What a record needs to survive a backend, on each way out of start().
import { describe, expect, it } from "vitest";
import manifest from "../package.json" with { type: "json" };
import { jsonLines } from "./support/child.ts";
import { range } from "./support/numbered.ts";
import { runService } from "./support/service.ts";

const EXPORTER = 'new (await import("@opentelemetry/exporter-logs-otlp-proto")).OTLPLogExporter()';
const PROVIDER = `new LoggerProvider({ processors: [
  new (await import("@opentelemetry/sdk-logs")).BatchLogRecordProcessor({ exporter: ${EXPORTER} })] })`;
const WAYS = {
  "http/protobuf": {},
  "http/json": { env: { OTEL_EXPORTER_OTLP_PROTOCOL: "http/json" } },
  logExporter: { option: `logExporter: ${EXPORTER},` },
  loggerProvider: { option: `loggerProvider: ${PROVIDER},` },
};

async function run(way, options, body, { env, script } = {}) {
  const source = `
    const logging = start({ ${WAYS[way].option ?? ""} metrics: false, ${options} });
    const log = getLogger("test");
    ${body};
    await logging.flush({ timeoutMs: 30_000 });`;
  const ended = await runService(source, { env: { ...WAYS[way].env, ...env }, script });
  expect(ended.code).toBe(0);
  return ended;
}

const timeOf = ({ raw }) => BigInt(raw.timeUnixNano);
const byTime = (logs) => logs.toSorted((left, right) => Number(timeOf(left) - timeOf(right)));

describe.each(Object.keys(WAYS))("through %s", (way) => {
  it("a loop's records have rising times, within the milliseconds of their JSON lines", async () => {
    const filters = "filters: [(record) => record.attributes.n % 3 ? record : { ...record, message: 'changed' }]";
    const { logs, stdout } = await run(way, filters, "for (let n = 0; n < 1500; n++) log.info('same', { n })");
    expect(new Set(logs.map(timeOf)).size).toBe(1500);
    expect(byTime(logs).map(({ attributes }) => attributes.n)).toEqual(range(1500));
    expect(byTime(logs).map((log) => new Date(Number(timeOf(log) / 1_000_000n)).toISOString())).toEqual(
      jsonLines(stdout).map(({ time }) => time),
    );
  });

  it("flatten gives dotted keys, to the export alone", async () => {
    const body = "log.with({ user: { id: 7 } }).info('a', { order: { total: 1.5, items: [{ sku: 'A' }] } })";
    const { logs, stdout } = await run(way, "otlp: { flatten: true }", body);
    expect(logs[0].attributes).toEqual({ "user.id": 7, "order.total": 1.5, "order.items.0.sku": "A" });
    expect(jsonLines(stdout)[0].attributes.user).toEqual({ id: 7 });
  });
});

it.each(["http/protobuf", "http/json"])("with %s, a retry repeats both of a record's times", async (way) => {
  const script = ({ index }) => index === 0 && { status: 503, keep: true };
  const { logs } = await run(way, "", "for (let n = 0; n < 50; n++) log.info('same')", { script });
  const times = logs.map(({ raw }) => `${raw.timeUnixNano} ${raw.observedTimeUnixNano}`);
  expect([logs.length, new Set(times).size]).toEqual([100, 50]);
});

it("keeps apart old records whose times go back and forth, and gives them the same times on each run", async () => {
  const body = `for (let n = 0; n < 600; n++)
    logs.getLogger("other").emit({ body: "same", timestamp: 1.7e12 + (Math.floor(n / 10) % 3) })`;
  const timesOfRun = async () => (await run("http/protobuf", "", body)).logs.map(timeOf);
  const [first, second] = await Promise.all([timesOfRun(), timesOfRun()]);
  expect(new Set(first).size).toBe(600);
  expect(new Set(first.map((time) => time / 1_000_000n - 1_700_000_000_000n))).toEqual(new Set([0n, 1n, 2n]));
  expect(second).toEqual(first);
});

it("keeps the order of records from the Logs API among its own", async () => {
  const body = `for (let n = 0; n < 900; n++)
    n % 3 ? logs.getLogger("other").emit({ body: "same", attributes: { n } }) : log.info("same", { n })`;
  const { logs } = await run("http/protobuf", "", body);
  expect(byTime(logs).map(({ attributes }) => attributes.n)).toEqual(range(900));
});

describe.each(["http/protobuf", "http/json"])("with %s", (way) => {
  it("says which version sends", async () => {
    const { logs, requests } = await run(way, "", "log.info('a')");
    expect(logs[0].resource["telemetry.sdk.version"]).toBe(manifest.version);
    expect(requests[0].headers["user-agent"].split(" ")).toContain(`spanlog/${manifest.version}`);
  });

  it("takes a time-out of 0 as no limit, and a delay of 0", async () => {
    const env = {
      OTEL_EXPORTER_OTLP_TIMEOUT: "50",
      OTEL_EXPORTER_OTLP_LOGS_TIMEOUT: "0",
      OTEL_BLRP_EXPORT_TIMEOUT: "0",
      OTEL_BLRP_SCHEDULE_DELAY: "0",
    };
    const body = "log.info('a'); await logging.flush(); console.error(stats().sinks[1].delivered)";
    const { logs, stderr } = await run(way, "", body, { env, script: () => ({ delayMs: 400 }) });
    expect([logs.length, stderr]).toEqual([1, "1\n"]);
  });
});

it("merges the two variables' headers, and leaves out only a malformed pair", async () => {
  const env = {
    OTEL_EXPORTER_OTLP_HEADERS: "authorization=Bearer%20t,X-Scope=all,hunter22,x-last=1",
    OTEL_EXPORTER_OTLP_LOGS_HEADERS: "x-split=a%0Ahunter22,x-scope=logs",
  };
  const { requests, stderr } = await run("http/protobuf", "", "log.info('a')", { env });
  expect(requests[0].headers).toMatchObject({ authorization: "Bearer t", "x-scope": "logs", "x-last": "1" });
  expect(stderr.match(/pair \d of \w+/g)).toEqual([
    "pair 3 of OTEL_EXPORTER_OTLP_HEADERS",
    "pair 1 of OTEL_EXPORTER_OTLP_LOGS_HEADERS",
  ]);
  expect(stderr).not.toContain("hunter22");
});

it("names the body's true type, whatever type the variables' headers give", async () => {
  const env = { OTEL_EXPORTER_OTLP_HEADERS: "Content-Type=application/json" };
  const { requests } = await run("http/protobuf", "", "log.info('a')", { env });
  expect(requests.map(({ headers }) => headers["content-type"])).toEqual(["application/x-protobuf"]);
});

it.each([
  ["OTEL_LOGRECORD_ATTRIBUTE_COUNT_LIMIT", {}],
  ["OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT", { text: "[truncated]", n: 1 }],
])("takes 0 for %s", async (name, attributes) => {
  const { logs, stderr } = await run("http/protobuf", "", "log.info('a', { text: 'b', n: 1 })", {
    env: { [name]: "0" },
  });
  expect([logs[0].attributes, stderr]).toEqual([attributes, ""]);
});
