import * as fc from "fast-check";
import { defineEvent } from "spanlog";
import { expect, it } from "vitest";
import { send } from "./support/send.ts";
import { ONE, VALUE_TABLE } from "./support/value-table.ts";

it.each(VALUE_TABLE)("$name", async ({ value, wire, parsed }) => {
  const { otlp, json } = await send((log) => log.info("message", { value, next: 1 }));
  expect(otlp[0].raw.attributes).toEqual([
    { key: "value", value: wire },
    { key: "next", value: ONE },
  ]);
  expect(json[0].attributes).toEqual({ value: parsed, next: 1 });
});

it("gives an event its name, tags and time, and keeps a whole double a double", async () => {
  const event = defineEvent("order.placed", { level: "warn", fields: { total: "double" } });
  const { otlp, json } = await send((log) => log.tag("billing").emit(event, { total: 40 }));
  expect(otlp).toMatchObject([
    { event: "order.placed", severity: 13, level: "WARN", attributes: { "spanlog.tags": ["billing"] } },
  ]);
  expect(otlp[0].raw.attributes[0].value).toEqual({ doubleValue: 40 });
  expect(otlp[0].raw.timeUnixNano.slice(0, -6)).toBe(String(Date.parse(json[0].time)));
});

it("gives random data back unchanged, through bound attributes too", async () => {
  const key = fc.string({ unit: "grapheme", minLength: 1 }).filter((name) => /^[^A-Za-z]*[a-z]?[^A-Za-z]*$/.test(name));
  const string = fc
    .oneof(fc.string({ unit: "binary", size: "+1" }), fc.string({ size: "+2" }))
    .map((value) => value.replace(/[=@]/g, ""));
  const decimal = fc.tuple(fc.integer(), fc.nat(9)).map(([digits, places]) => digits / 10 ** places);
  const number = fc
    .oneof(fc.maxSafeInteger(), fc.integer(), decimal, fc.double({ noNaN: true, noDefaultInfinity: true }))
    .map((value) => value + 0);
  const { attributes } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      string,
      number,
      number,
      fc.boolean(),
      fc.constant(null),
      fc.array(tie("value"), { maxLength: 5 }),
      tie("attributes"),
    ),
    attributes: fc.dictionary(key, tie("value"), { minKeys: 1, maxKeys: 6, noNullPrototype: true }),
  }));
  const samples = await fc.sample(fc.tuple(string, attributes, attributes), { seed: 1, numRuns: 300 });
  const { otlp, json } = await send((log) => {
    for (const [index, [message, shared, own]] of samples.entries()) {
      const bound = log.with(shared);
      for (let use = 0; use < 4; use++) bound.info(message, { ...own, index: 4 * index + use });
    }
  });
  const expected = samples.flatMap(([message, shared, own], index) =>
    [0, 1, 2, 3].map((use) => [message, { ...shared, ...own, index: 4 * index + use }]),
  );
  expect(json.map((line) => [line.message, line.attributes])).toEqual(expected);
  expect(otlp.sort((a, b) => a.attributes.index - b.attributes.index).map((log) => [log.body, log.attributes])).toEqual(
    expected,
  );
});
