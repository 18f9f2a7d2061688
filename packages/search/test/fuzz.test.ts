import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { ecsFormat, gcpFormat, jsonFormat, logfmtFormat } from "@spanlog/core";
import { compileQuery } from "@spanlog/core/internal";
import * as fc from "fast-check";
import { expect, it } from "vitest";
import { toJsonLine } from "../src/records/json-line.ts";
import { FORMAT_1, fixture, folderWith, line, range, readText, search } from "./support/logs.ts";
import { record } from "./support/records.ts";
import { cri, docker } from "./support/wrappers.ts";

const RUNS = { seed: 17, numRuns: 400 };
const FILES = [
  FORMAT_1,
  fixture("collector.jsonl"),
  ...["loggers", "wrappers"].flatMap((folder) =>
    readdirSync(fixture(folder)).map((name) => fixture(`${folder}/${name}`)),
  ),
];
const SEEDS = FILES.flatMap((file) => readFileSync(file, "utf8").split("\n"));
const TOKENS = [
  ...'{}[]",:\\= \t\r\n\0\x1b',
  "null",
  "1e999",
  "NaN",
  "\\u",
  '"__proto__":',
  '"level":',
  '"time":',
  '"attributes":',
  "9".repeat(25),
  "\ud800",
];

const edit = fc.tuple(fc.nat(), fc.nat(12), fc.oneof(fc.constantFrom(...TOKENS), fc.constant("")));
const damaged = fc
  .tuple(fc.constantFrom(...SEEDS), fc.array(edit, { maxLength: 3 }))
  .map(([seed, edits]) =>
    edits.reduce(
      (text, [at, cut, token]) =>
        text.slice(0, at % (text.length + 1)) + token + text.slice((at % (text.length + 1)) + cut),
      seed,
    ),
  );
/** Valid JSON in which one value, at any depth, has another type. */
const retyped = fc
  .tuple(
    fc.constantFrom(...SEEDS.filter((seed) => /^\{(?!.*NaN)/.test(seed))),
    fc.nat(40),
    fc.jsonValue({ maxDepth: 1 }),
  )
  .map(([seed, place, other]) => {
    let count = 0;
    return JSON.stringify(JSON.parse(seed, (_, value) => (count++ === place ? other : value)));
  });

const asPino = ({ time, message, attributes }) => JSON.stringify({ level: 30, time, ...attributes, msg: message });
const asPython = (written) =>
  asPino(written).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
const asPhp = (written) => asPino(written).replaceAll("/", "\\/");
const FORMATS = [
  jsonFormat(),
  ecsFormat({ serviceName: "shop" }),
  gcpFormat(),
  logfmtFormat(),
  asPino,
  asPython,
  asPhp,
];
const written = fc.tuple(record, fc.constantFrom(...FORMATS)).map(([fields, format]) => format(fields));

const WRAPS = [
  (text) => [Buffer.from(`${text}\n`)],
  (text) => [Buffer.from(`web-1  | ${text}\n`)],
  (text) => cri(text, "stdout", 90),
  cri,
  docker,
];
const content = (lines) =>
  fc
    .array(fc.tuple(lines, fc.constantFrom(...WRAPS)), { minLength: 1, maxLength: 6 })
    .map((list) => Buffer.concat(list.flatMap(([text, wrap]) => wrap(text))));

it("damaged lines never throw, give only sound records, and leave the next line readable", async () => {
  const property = fc.asyncProperty(
    content(fc.oneof(damaged, retyped)),
    fc.integer({ min: 1, max: 400 }),
    async (bytes, size) => {
      const all = Buffer.concat([Buffer.from(line(0)), bytes, Buffer.from(line(7, { logger: "last" }))]);
      const pieces = range(0, Math.ceil(all.length / size)).map((n) => all.subarray(n * size, (n + 1) * size));
      const { records } = await search(Readable.from(pieces));
      expect(records.filter(({ logger }) => logger === "last")).toHaveLength(1);
      for (const found of records) {
        expect(found).toMatchObject({
          level: expect.any(String),
          logger: expect.any(String),
          message: expect.any(String),
        });
        expect(found.severity >= 1 && found.severity <= 24 && Number.isInteger(found.severity)).toBe(true);
        expect(Object.getPrototypeOf(found.attributes)).toBe(Object.prototype);
        expect(JSON.parse(toJsonLine(found)).message).toBe(found.message);
      }
    },
  );
  await fc.assert(property, RUNS);
});

const textsIn = (value) =>
  typeof value === "object" && value
    ? Object.entries(value).flatMap(([key, item]) => [key, ...textsIn(item)])
    : [String(value)];

it("skipping lines unparsed finds what parsing them all finds", async () => {
  const path = folderWith()("app.log");
  const lines = fc.oneof(written, written, fc.constantFrom(...SEEDS), retyped);
  const property = fc.asyncProperty(content(lines), fc.nat(), fc.nat(3), async (bytes, pick, skip) => {
    writeFileSync(path, Buffer.concat([Buffer.from(line(0)), bytes]));
    const { found: all } = await search(path);
    const { message, logger, attributes, traceId } = all[1 + (pick % all.length)] ?? all.at(-1);
    const texts = textsIn([message, logger, attributes]).filter((text) => text.length > 2);
    const tests = Object.entries(attributes).filter(
      ([key, value]) => /^[\w.]+$/.test(key) && /^[^\s=<>].*$/.test(value?.constructor === Object ? "" : `${value}`),
    );
    const queries = [
      ...texts.flatMap((text) => [{ text: text.slice(skip) }, { text: text.toUpperCase() }]),
      ...tests.map(([key, value]) => ({ where: [`${key}=${value}`] })),
      ...(traceId ? [{ trace: traceId.slice(0, 8) }] : []),
    ];
    for (const query of queries.filter((_, index) => (index + pick) % 3 === 0)) {
      const matches = compileQuery(query);
      const expected = all.filter((found) =>
        matches(query.where ? { ...found, attributes: { ...found.resource, ...found.attributes } } : found),
      );
      expect((await search(path, query)).found, JSON.stringify(query)).toEqual(expected);
    }
  });
  await fc.assert(property, RUNS);
});

it("a record without a time is dated alike whether or not the line before it is parsed", async () => {
  const text = `${line(1)}${line(2)}{"level":"info","message":"needle"}\n`;
  const path = folderWith({ "app.log": text })("app.log");
  expect((await search(path, { text: "needle" })).records[0].time).toBe((await readText(line(2))).records[0].time);
});

it.each(["123455.99999999999999", "123456.000000000001", "1.23456e5"])("%s is found as 123456", async (number) => {
  const path = folderWith({ "app.log": `${line(0)}{"level":30,"time":1772360131000,"id":${number},"msg":"1"}\n` });
  expect((await search(path("app.log"), { where: ["id=123456"] })).numbers).toEqual([1]);
});
