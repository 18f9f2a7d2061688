import { createHash } from "node:crypto";
import { trace } from "@opentelemetry/api";
import { defineEvent, getLogger, sampleTraces, stats } from "spanlog";
import { start } from "spanlog/sdk";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { parse } from "yaml";
import { numbers, range } from "../support/numbered.ts";
import { privatePki } from "../support/pki.ts";
import { VALUE_TABLE } from "../support/value-table.ts";
import { fileCollector, samplesOf } from "./support.ts";

/** Logs through `start()` to a Collector, and gives the records that it wrote, with the sink's account. */
async function send(collector, write, { protocol = "http/protobuf", otlp, flushMs = 30_000, ...options } = {}) {
  vi.stubEnv("OTEL_EXPORTER_OTLP_PROTOCOL", protocol);
  onTestFinished(() => vi.unstubAllEnvs());
  const others = { stdout: false, spanEvents: false, metrics: false, exit: false };
  const logging = start({ serviceName: "shop", otlp: { url: collector.url, ...otlp }, ...others, ...options });
  write(getLogger("test"));
  await logging.flush({ timeoutMs: flushMs });
  const [account] = stats().sinks;
  await logging.shutdown({ timeoutMs: 1 });
  return { ...(await collector.stop()), account };
}

/** OTLP/JSON has bytes in base64, and the doubles that JSON lacks as text. */
const asWritten = (wire) =>
  JSON.parse(
    JSON.stringify(wire, function (key, value) {
      if (key === "bytesValue") return this[key].toString("base64");
      return key === "doubleValue" && !Number.isFinite(value) ? String(value) : value;
    }),
  );

/** What the SDK's JSON exporter cannot carry, as docs/opentelemetry.md lists it. */
const CONVERTED_FOR_JSON = {
  "a huge number": { stringValue: "1e+21" },
  "double(2)": { intValue: "2" },
  NaN: { stringValue: "NaN" },
  "-Infinity": { stringValue: "-Infinity" },
  "the least int64": { stringValue: "-9223372036854775808" },
  "a key named constructor": { kvlistValue: { values: [{ key: "constructor_", value: { intValue: "1" } }] } },
};

const inSpan = (log, traceId) => log.in(trace.wrapSpanContext({ traceId, spanId: "00f067aa0ba902b7", traceFlags: 1 }));

describe.each(["http/protobuf", "http/json"])("%s", (protocol) => {
  it.each(["none", "gzip"])("keeps each value's type, with compression %s", async (compression) => {
    const write = (log) => {
      for (const { name, value } of VALUE_TABLE) log.info(name, { value });
    };
    const { logs } = await send(await fileCollector(), write, { protocol, otlp: { compression } });
    const converted = protocol === "http/json" ? CONVERTED_FOR_JSON : {};
    expect(logs.map(({ body, raw }) => [body, raw.attributes])).toEqual(
      VALUE_TABLE.map(({ name, wire }) => [name, [{ key: "value", value: converted[name] ?? asWritten(wire) }]]),
    );
  });

  it("keeps a record's level, logger, event, ids, error and service", async () => {
    const traceId = "4bf92f3577b34da6a3ce929d0e0e4736";
    const write = (log) => {
      inSpan(log, traceId).emit(defineEvent("order.placed", { level: "warn", fields: {} }), {});
      log.error("failed", { error: new RangeError("too far"), first: 1, other: new Error("inner") });
    };
    const { logs } = await send(await fileCollector(), write, { protocol });
    expect(logs).toMatchObject([
      {
        level: "WARN",
        severity: 13,
        scope: "test",
        event: "order.placed",
        traceId,
        spanId: "00f067aa0ba902b7",
        flags: 1,
      },
      {
        resource: { "service.name": "shop" },
        attributes: {
          "exception.type": "RangeError",
          "exception.stacktrace": expect.stringContaining("too far"),
          other: { type: "Error", message: "inner" },
        },
      },
    ]);
  });

  it("leaves no map with flatten", async () => {
    const write = (log) => log.info("all", Object.fromEntries(VALUE_TABLE.map(({ name, value }) => [name, { value }])));
    const { logs } = await send(await fileCollector(), write, { protocol, otlp: { flatten: true } });
    expect(JSON.stringify(logs[0].raw)).not.toContain("kvlistValue");
    expect(logs[0].raw.attributes).toHaveLength(VALUE_TABLE.length);
    expect(logs[0].attributes).toMatchObject({ "a fraction.value": 42.5, "a Map.value.7": 1, "a Set.value": [1] });
  });

  const burst = (log) => {
    for (const n of range(2000)) log.info("record", { n });
  };
  const tlsCollector = ({ ca, cert, key }) =>
    fileCollector({ receiver: { tls: { cert_file: cert, key_file: key, client_ca_file: ca } } });

  it("delivers over TLS with a client certificate", async () => {
    const { pem, paths } = privatePki();
    const { logs, account } = await send(await tlsCollector(paths), burst, { protocol, otlp: { tls: pem } });
    expect(numbers(logs)).toEqual(range(2000));
    expect([account.delivered, account.dropped]).toEqual([2000, {}]);
  });

  it("counts nothing as delivered without the client certificate", async () => {
    const { pem, paths } = privatePki();
    const otlp = { tls: { ca: pem.ca }, timeoutMs: 1000 };
    const options = { protocol, otlp, onError() {}, flushMs: 1500 };
    const { logs, account } = await send(await tlsCollector(paths), burst, options);
    expect([logs.length, account.accepted, account.delivered]).toEqual([0, 2000, 0]);
  });
});

it.each([0.01, 0.1, 0.25, 0.9])(
  "at %d, the probabilistic sampler keeps the traces that sampleTraces keeps",
  async (ratio) => {
    const write = (log) => {
      for (const n of range(5000)) inSpan(log, createHash("md5").update(String(n)).digest("hex")).info("record", { n });
    };
    const [sampler] = samplesOf("backends.md", "yaml", "Sampling");
    const { processors } = parse(sampler.replace(/(sampling_percentage:) \d+/, `$1 ${ratio * 100}`));
    const byCollector = await send(await fileCollector({ processors }), write);
    const bySpanlog = await send(await fileCollector(), write, { filters: [sampleTraces({ ratio })] });
    expect(numbers(byCollector.logs)).toEqual(numbers(bySpanlog.logs));
    expect(bySpanlog.logs.length / 5000).toBeCloseTo(ratio, 1);
    expect(bySpanlog.logs.length).toBeGreaterThan(0);
  },
);

it("renames the keys that Loki refuses, by the recipe in the manual", async () => {
  const { processors } = parse(samplesOf("backends.md", "yaml", "Loki")[0]);
  const write = (log) => log.info("record", { 名前: "a", 住所: "b", $: 1, _: 2, "user.id": 3, é1: 4, map: { "?": 5 } });
  const { logs } = await send(await fileCollector({ processors }), write);
  expect(logs.map((record) => record.attributes)).toEqual([
    { key_名前: "a", key_住所: "b", key_$: 1, key__: 2, "user.id": 3, é1: 4, map: { "?": 5 } },
  ]);
});
