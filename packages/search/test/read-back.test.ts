import { ecsFormat, gcpFormat, jsonFormat, logfmtFormat } from "@spanlog/core";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { fixture, readText, search } from "./support/logs.ts";
import { record } from "./support/records.ts";

const same = (written) => written;
const withoutFlags = ({ traceFlags: _, ...written }) => written;
/** Cloud Logging has nothing below debug. */
const forGoogle = (written) => (written.level === "trace" ? { ...written, level: "debug", severity: 5 } : written);

/** The formats of 0.1.0 had no fields for a request, the error's code or the service's version. */
const without = (format, later) => (written) =>
  JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(format(written))).filter(([key]) => !later.test(key))));

/** logfmt has dotted keys for nesting, no spaces in a key, and no quotes that would tell "17" from 17. */
function flatTexts(value, path = [], pairs = []) {
  const inner = value?.constructor === Object ? Object.entries(value) : [];
  if (inner.length === 0 && path.length > 0)
    pairs.push([path.join("."), typeof value === "string" ? value : JSON.stringify(value)]);
  for (const [key, item] of inner) flatTexts(item, [...path, key], pairs);
  return pairs;
}
const hasPlainKeys = ({ attributes }) => flatTexts(attributes).every(([key]) => /^[\w@.]+$/.test(key));
const flat = (written) => {
  const pairs = flatTexts(written.attributes).map(
    ([key, text]) => `${key.replace(/^attributes\./, "").replace(/#\d+$/, "")}=${text}`,
  );
  return { ...written, attributes: [...new Set(pairs)].sort() };
};

const RUNS = { seed: 17, numRuns: 300 };

it.each([
  ["json", jsonFormat(), same],
  ["ecs", ecsFormat({ serviceName: "shop" }), withoutFlags],
  ["gcp", gcpFormat({ projectId: "p", serviceName: "shop" }), forGoogle],
  ["ecs of 0.1.0", without(ecsFormat(), /^(http|url)\.|^(error.code|event.duration)$/), withoutFlags],
  ["gcp of 0.1.0", without(gcpFormat(), /^httpRequest$/), forGoogle],
])("any record reads back from %s", async (_, format, kept) => {
  const property = fc.asyncProperty(record, async (written) => {
    const { found, problems } = await readText(format(written));
    const [{ file: _file, line: _line, source: _source, resource: _resource, ...read }] = found;
    expect([read, problems]).toEqual([kept(written), []]);
  });
  await fc.assert(property, RUNS);
});

it("any record reads back from logfmt", async () => {
  const property = fc.asyncProperty(record.filter(hasPlainKeys), async (written) => {
    const { records, problems } = await readText(logfmtFormat()(written));
    expect([records.map(flat), problems]).toEqual([[flat(written)], []]);
  });
  await fc.assert(property, RUNS);
});

it.each([[ecsFormat({ serviceName: "shop" })], [gcpFormat({ serviceName: "shop" })]])(
  "the service and the count of dropped attributes read back, and a text `error` is no exception",
  async (format) => {
    const written = {
      time: 2e12,
      level: "warn",
      severity: 13,
      logger: "",
      message: "m",
      attributes: { error: "late" },
      droppedAttributes: 2,
    };
    const [found] = (await readText(format(written))).found;
    expect(found).toMatchObject({ source: "shop", resource: { "service.name": "shop" }, droppedAttributes: 2 });
    expect(found.attributes).toEqual({ error: { message: "late" } });
  },
);

it.each([[ecsFormat()], [gcpFormat()]])("the error's fields that repeat attributes read back once", async (format) => {
  const attributes = { err: { message: "late", code: "E1" }, "error.type": "503" };
  const written = { time: 2e12, level: "error", severity: 17, logger: "", message: "m", attributes };
  expect((await readText(format(written))).records).toEqual([written]);
});

it("the lines that 0.1.0 wrote as ecs and gcp still read", async () => {
  const { records, problems } = await search(fixture("ecs-gcp-0.1.0.jsonl"));
  const written = {
    ...{
      time: 1772360131000,
      level: "error",
      severity: 17,
      logger: "shop",
      message: "charge failed",
      event: "charge.failed",
    },
    ...{ traceId: "4bf92f3577b34da6a3ce929d0e0e4736", spanId: "00f067aa0ba902b7", traceFlags: 1, tags: ["billing"] },
    attributes: {
      ...{
        "exception.type": "TypeError",
        "exception.message": "declined",
        "exception.stacktrace": "TypeError: declined",
      },
      ...{ ms: 300, "code.file.path": "pay.ts", error: { code: 7 }, "http.request.method": "GET" },
    },
  };
  expect([records, problems]).toEqual([
    [{ ...withoutFlags(written), resource: { "service.name": "shop" } }, written],
    [],
  ]);
});
