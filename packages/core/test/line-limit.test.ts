import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ecsFormat, gcpFormat, jsonFormat, logfmtFormat, prettyFormat, stats } from "../src/index.ts";
import { ByteWriter, encoderOf, entryOf, limitLines } from "../src/internal.ts";
import { setUp, spanIn } from "./support.ts";

/** The record's line, which must be the same by both ways that a sink may take. */
function lineOf(format, record) {
  const out = new ByteWriter(64);
  encoderOf(format)(entryOf(record), out);
  const line = new TextDecoder().decode(out.written());
  expect(format(record)).toBe(line);
  return line;
}

function limited(write, maxLineBytes = 4096, format = jsonFormat()) {
  const { log, records } = setUp();
  write(log);
  const line = lineOf(limitLines(format, maxLineBytes), records[0]);
  expect(Buffer.byteLength(`${line}\n`)).toBeLessThanOrEqual(maxLineBytes);
  return { line, record: records[0] };
}

const parsed = (...given) => JSON.parse(limited(...given).line);

it("leaves a line that just fits, and shortens and counts one that is a byte longer", () => {
  const { log, records } = setUp();
  log.info("x".repeat(2000));
  const whole = jsonFormat()(records[0]);
  const before = stats().truncated;
  expect(limitLines(jsonFormat(), whole.length + 1)(records[0])).toBe(whole);
  expect(stats().truncated).toBe(before);
  expect(limitLines(jsonFormat(), whole.length)(records[0])).toContain("x…[truncated]");
  expect(stats().truncated).toBe(before + 1);
});

it("cuts the largest values, keeps the small ones wherever they are, and uses most of the line", () => {
  const attributes = { reply: { body: "b".repeat(50_000), status: 502 }, sql: "s".repeat(9000), orderId: "A-17" };
  const { line, record } = limited((log) => log.in(spanIn(7)).with({ user: 1 }).warn("slow", attributes));
  expect(JSON.parse(line)).toMatchObject({
    message: "slow",
    trace_id: record.traceId,
    attributes: {
      user: 1,
      reply: { body: expect.stringMatching(/^b{1500,}…\[truncated]$/), status: 502 },
      sql: expect.stringMatching(/^s{1500,}…\[truncated]$/),
      orderId: "A-17",
    },
  });
  expect(record.attributes).toEqual({ user: 1, ...attributes });
});

it("keeps the first items of an array or a wide map, and says how many are missing", () => {
  const rows = Array.from({ length: 900 }, (_, id) => ({ id }));
  const { attributes } = parsed((log) => log.info("m", { rows, byId: { ...rows }, raw: new Uint8Array(9000) }));
  const [mark, count] = [attributes.rows.pop(), attributes.rows.length];
  expect([attributes.rows, mark]).toEqual([rows.slice(0, count), `[truncated: ${900 - count} more]`]);
  expect(attributes.byId["[truncated]"]).toBe(`[truncated: ${901 - Object.keys(attributes.byId).length} more]`);
  expect([attributes.byId[0], attributes.raw]).toEqual([{ id: 0 }, "[truncated]"]);
});

it("leaves out the last attributes when there are too many, but not the main error, and counts them", () => {
  const many = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`key${index}`, "v".repeat(100)]));
  const line = parsed((log) => log.error("failed", { ...many, error: new RangeError("too far") }));
  expect(line.attributes).toMatchObject({ "exception.message": "too far", key0: many.key0 });
  expect(line.dropped_attributes).toBe(103 - Object.keys(line.attributes).length);
});

it("keeps a stack's frames and causes when it is the messages that are long", () => {
  const cause = new RangeError(`refused\n${"row\n".repeat(9000)}`);
  const write = (log) => log.error("failed", new Error(`insert ${"x".repeat(30_000)}`, { cause }));
  const { stack_trace: stack } = parsed(write, 16_384, gcpFormat());
  expect(stack).toMatch(/^Error: insert x+…\[truncated]\n +at .*line-limit\.test/);
  expect(stack).toMatch(/\nCaused by: RangeError: refused\n[row\n]+…\[truncated]\n +at .*line-limit\.test/);
});

it("cuts the text of a format that is too long whatever the record", () => {
  expect(
    limited(
      (log) => log.info("m"),
      1024,
      () => "é".repeat(5000),
    ).line,
  ).toMatch(/^é+…\[truncated]$/);
});

it("bounds gcp by default, unless the sink gives a bound of its own", () => {
  const { log, records } = setUp();
  log.info("m", { first: "a".repeat(200_000), second: "b".repeat(200_000) });
  const lengths = [undefined, 16_384, Infinity].map((max) => lineOf(limitLines(gcpFormat(), max), records[0]).length);
  expect(lengths.map((length) => Math.round(length / 20_000))).toEqual([10, 1, 20]);
  expect(lengths[0]).toBeLessThan(200_000);
});

it.each([0, 1023, "4096", Number.NaN, null])("refuses the bound %s", (wrong) => {
  expect(() => limitLines(jsonFormat(), wrong)).toThrow("maxLineBytes must be a number from 1024 up");
});

describe.each(Object.entries({ jsonFormat, ecsFormat, gcpFormat, logfmtFormat, prettyFormat }))(
  "%s",
  (name, create) => {
    const unit = fc.constantFrom("a", "é", "😀", "\n", '"', "\x1b", "\u2028");
    const text = fc.tuple(unit, fc.constantFrom(1, 40, 300, 5000)).map(([one, count]) => one.repeat(count));
    const { map } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, text, fc.integer(), fc.array(tie("value"), { maxLength: 6 }), tie("map")),
      map: fc.dictionary(text, tie("value"), { maxKeys: 6, noNullPrototype: true }),
    }));

    it("stays within any bound, and valid", async () => {
      const { log, records } = setUp();
      const property = fc.property(
        text,
        text,
        map,
        fc.integer({ min: 1024, max: 20_000 }),
        (word, message, attributes, max) => {
          log
            .in(spanIn(1))
            .child(word)
            .tag(word)
            .error(message, { ...attributes, error: new Error(message) });
          const line = lineOf(limitLines(create(), max), records.at(-1));
          expect(Buffer.byteLength(line)).toBeLessThan(max);
          if (/json|ecs|gcp/.test(name)) expect(JSON.parse(line).message[0]).toBe(message[0]);
          if (name !== "prettyFormat") expect(line).toContain(records.at(-1).traceId);
        },
      );
      await fc.assert(property, { seed: 1, numRuns: 60 });
    });
  },
);
