import * as fc from "fast-check";
import { expect, it } from "vitest";
import { writeRecord } from "../../otlp/src/codec/protobuf/record.ts";
import { writePairs } from "../../otlp/src/codec/protobuf/values.ts";
import { writeTime } from "../../otlp/src/codec/protobuf/wire.ts";
import { writeHead, writeIds } from "../src/formats/json-head.ts";
import { writeMembers, writeValue } from "../src/formats/json-writer.ts";
import { AttributeSnapshot, ByteWriter, flattenInto, setField, shapeOf } from "../src/internal.ts";
import { validIds } from "../src/record/trace-ids.ts";
import { flattenFields } from "../src/values/flatten.ts";
import { Policy } from "../src/values/policy.ts";

const RUNS = { seed: 16, numRuns: 300 };

// Few keys, so that shapes come again, and begin as others do.
const key = fc.constantFrom(
  ...["a", "b", "a.b", "id", "password", "error", "", "__proto__", 'q"\n', "größe", "\ud800", "0", "[truncated]"],
  ...[50, 130, 300].map((length) => "k".repeat(length)),
);
const leaf = fc.oneof(
  fc.constantFrom(undefined, null, true, -1, 2n, "token=abc", "x".repeat(200), new Error("e"), { toJSON() {} }),
  fc.double(),
  fc.string({ unit: "binary", maxLength: 45 }),
);
const { map } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, leaf, tie("map"), fc.array(tie("value"), { maxLength: 3 }), tie("pairs")),
  map: fc.dictionary(key, tie("value"), { maxKeys: 4 }),
  pairs: tie("map").map((object) => new Map(Object.entries(object))),
}));

function bytesOf(write) {
  const out = new ByteWriter(1);
  write(out);
  return Buffer.from(out.written());
}

function everyForm(policy, input, addsKey) {
  const snapshot = new AttributeSnapshot(policy);
  snapshot.add(input);
  const { fields, bytes, valueCount, isTruncated, droppedAttributes } = snapshot;
  if (addsKey) setField(fields, "added", 1);
  return {
    budget: { bytes, valueCount, isTruncated, droppedAttributes },
    json: bytesOf((out) => writeMembers(fields, out)).toString(),
    protobuf: [0x32, 0x0a].map((tag) => bytesOf((out) => writePairs(tag, fields, out)).toString("hex")),
    event: Object.entries(flattenInto({ id: "taken" }, fields)),
    flat: flattenFields(fields).keys,
  };
}

it.each([
  ["the defaults", {}, {}],
  ["rules on keys and paths", { keys: ["id"], paths: ["a.b"], hash: { keys: ["b"], secret: "s".repeat(32) } }, {}],
  ["strict mode", { strict: true, allow: ["a"] }, {}],
  ["tight limits", {}, { attributes: 3, entries: 3, values: 6, recordBytes: 250, depth: 2 }],
])("copies and encodes by shape as it does key by key, under %s", (_name, redact, limits) => {
  const [fast, plain] = [new Policy(redact, limits), new Policy(redact, limits)];
  plain.shapes.find = () => undefined;
  const property = fc.property(map, fc.boolean(), (input, addsKey) => {
    expect(everyForm(fast, input, addsKey)).toEqual(everyForm(plain, input, addsKey));
  });
  return fc.assert(property, RUNS);
});

it("gives maps with the same keys one shape, at any depth", () => {
  const snapshot = new AttributeSnapshot(new Policy());
  snapshot.add({ a: 1, b: { a: 2, b: 3 } });
  expect(shapeOf(snapshot.fields)).toBeDefined();
  expect(shapeOf(snapshot.fields.values[1])).toBe(shapeOf(snapshot.fields));
});

it("keeps few of the shapes that are made from data, and later has room for a program's own", () => {
  const { shapes } = new Policy();
  const own = shapes.find(["early"]);
  const kept = Array.from({ length: 50_000 }, (_, i) => shapes.find([`user-${i}`])).filter(Boolean);
  expect(kept.length).toBeLessThan(5000);
  expect([shapes.find(["early"]), shapes.find(["late"])]).toEqual([own, undefined]);
  for (let i = 0; i < 100_000; i++) shapes.find(["late"]);
  expect(shapes.find(["late"])).toBeDefined();
});

it("writes the head of a JSON line as if it had kept nothing of the last", () => {
  const hex = (length) => fc.string({ unit: fc.constantFrom(..."09afAF"), minLength: length, maxLength: length });
  const near = (time) => fc.double({ min: time - 1500, max: time + 1500, noNaN: true });
  const line = fc.record({
    time: fc.oneof(near(0), near(1.8e12), near(-8e15), fc.integer({ min: -1500, max: 1500 })),
    level: fc.constantFrom(
      { name: "info", severity: 9 },
      { name: "note", severity: 9 },
      { name: "warn", severity: 13 },
    ),
    logger: fc.constantFrom("", "db", 'a"b'),
    ids: fc.record({ traceId: hex(32), spanId: hex(16), traceFlags: fc.constantFrom(0, 1, 255) }),
  });
  const property = fc.property(line, (entry) => {
    const { time, level, logger, ids } = entry;
    const text = bytesOf((out) => [writeHead(entry, out), out.text('""'), writeIds(ids, out)]);
    expect(JSON.parse(`${text}}`)).toEqual({
      time: new Date(time).toISOString(),
      level: level.name,
      severity: level.name === "note" ? 9 : undefined,
      logger: logger || undefined,
      message: "",
      trace_id: ids.traceId,
      span_id: ids.spanId,
      trace_flags: ids.traceFlags.toString(16).padStart(2, "0"),
    });
  });
  return fc.assert(property, { ...RUNS, numRuns: 1000 });
});

it("writes the flags that a span has now, if its tracer has changed them in place", () => {
  const ids = { traceId: "a".repeat(32), spanId: "b".repeat(16) };
  const fields = { keys: [], values: [] };
  const entry = { time: 0, nanos: 0, level: { name: "info", severity: 9 }, message: "", ids, fields };
  for (const flags of ["00", "01", "00"]) {
    ids.traceFlags = Number(flags);
    expect.soft(bytesOf((out) => writeIds(ids, out)).toString()).toContain(`"trace_flags":"${flags}"`);
    expect.soft(bytesOf((out) => writeRecord(entry, out)).toString("hex")).toContain(`45${flags}0000004a10aa`);
  }
});

it("takes the ids that W3C Trace Context allows, in either case, and no others", () => {
  const strays = [...Array(0x300).keys(), 0x1030, 0x1061, 0xff10, 0xff41].map((code) => String.fromCharCode(code));
  for (const stray of strays) {
    const isHex = /[\da-f]/i.test(stray);
    const takes = (traceId, spanId) => validIds({ traceId, spanId, traceFlags: 1 }) !== undefined;
    expect(takes(stray.padEnd(32, "1"), "1".repeat(16))).toBe(isHex);
    expect(takes("1".repeat(32), stray.padStart(16, "0"))).toBe(isHex && stray !== "0");
    expect(takes(stray.padEnd(33, "1"), "1".repeat(16))).toBe(false);
  }
});

it("writes a time as exact arithmetic does", () => {
  const property = fc.property(fc.integer({ min: -9e12, max: 9e12 }), fc.nat(2e9), (seconds, nanos) => {
    const written = bytesOf((out) => writeTime(9, seconds, nanos, out)).readBigUInt64LE(1);
    expect(written).toBe(BigInt.asUintN(64, BigInt(seconds) * 1_000_000_000n + BigInt(nanos)));
  });
  return fc.assert(property, { ...RUNS, numRuns: 2000 });
});

it("writes any finite number as JSON does", () => {
  const short = fc.tuple(fc.integer(), fc.constantFrom(1, 10, 1000, 10_000)).map(([whole, unit]) => whole / unit);
  const edge = fc.constantFrom(0, -0, 9, 10, 0.001, 0.01, 1.05, 999_999_999, 1e9, 2 ** 31 - 1, 2 ** 31, 2_147_483.647);
  const beside = fc.tuple(fc.oneof(short, edge), fc.constantFrom(-1, 1)).map(([at, side]) => at + side * at * 2 ** -52);
  // With few bits after the point, two last digits can be equally near.
  const binary = fc.tuple(fc.maxSafeInteger(), fc.nat(64), fc.nat(30)).map(([bits, point, cut]) => {
    return Math.trunc(bits / 2 ** cut) / 2 ** point;
  });
  const number = fc.oneof(short, edge, beside, binary, fc.double({ noNaN: true, noDefaultInfinity: true }));
  const property = fc.property(fc.array(number, { minLength: 20 }), (numbers) => {
    expect(bytesOf((out) => writeValue(numbers, out)).toString()).toBe(JSON.stringify(numbers));
  });
  return fc.assert(property, { ...RUNS, numRuns: 2000 });
});

it("takes plain text as it would after searching it", () => {
  const part = fc.constantFrom(
    ...["a", "ö", "注", "📦", "\ud800", " ", "x".repeat(20), "pwd=1", "://a:b@", "Failed query: \nparams: 1"],
    `-----BEGIN PRIVATE KEY-----${"A".repeat(20)}`,
  );
  const text = fc.array(part, { maxLength: 4 }).map((parts) => parts.join(""));
  const property = fc.property(text, fc.integer({ min: 1, max: 90 }), (value, stringBytes) => {
    const searching = Object.assign(new Policy({}, { stringBytes }), { readsEveryString: true });
    expect(everyForm(new Policy({}, { stringBytes }), { value })).toEqual(everyForm(searching, { value }));
  });
  return fc.assert(property, { ...RUNS, numRuns: 2000 });
});
