// Input that would make a careless reader take quadratic time, or hold all of it. A search gets a small heap, and the
// test's time limit is many times what a linear reader needs.
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { folderWith, line, numbersIn, range, spanlog } from "./support/command.ts";

const MEGABYTE = 2 ** 20;
const TIME = "2026-03-01T10:15:31.000Z";
const HEAD = '{"level":30,"time":1772360131000,';
const filled = (unit, bytes = MEGABYTE) => unit.repeat(Math.ceil(bytes / unit.length));
const numbered = (write, separator) => range(0, 60_000).map(write).join(separator);

const STARTS = [
  "",
  "{",
  "[",
  HEAD,
  `${HEAD}"a":"`,
  `${HEAD}"a":1`,
  "time=",
  `time=${TIME} level=info msg="`,
  `${TIME} `,
  "web-1 ",
  "<1",
  '{"log":"',
];
const UNITS = [
  ..." \t\0\\\"'{[,:=.-019aA|",
  "\x1b[",
  "\x1b[1;",
  "\x1b",
  "a=",
  "a=1 ",
  '"a":1,',
  ":NaN",
  "a: ",
  "[a] ",
  "1e",
  `${TIME} `,
  '{"level":',
  ": ",
];
const repetitive = fc.tuple(fc.constantFrom(...STARTS), fc.constantFrom(...UNITS), fc.constantFrom("", "}", '"}', "x"));

const INPUTS = {
  "seeded repetitions": async () =>
    (await fc.sample(repetitive, { seed: 17, numRuns: 100 }))
      .map(([start, unit, end]) => start + filled(unit, 300_000) + end)
      .join("\n"),
  "many keys": () =>
    [
      `${HEAD}${numbered((n) => `"k${n}":${n}`, ",")}}`,
      `${HEAD}${numbered((n) => `"k":${n}`, ",")}}`,
      `time=${TIME} level=info ${numbered((n) => `k=${n}`, " ")}`,
      `{"@timestamp":"${TIME}","log.level":"info","message":"","ecs.version":"8",${numbered((n) => `"url.${n}":1`, ",")},"attributes":{"http.request.method":"GET"}}`,
    ].join("\n"),
  "pieces without an end": () => `${filled(`${TIME} stdout P ${"x".repeat(100)}\n`, 40 * MEGABYTE)}${TIME} stdout F `,
  "indented JSON without an end": () => `{\n${filled(' "a": 1,\n', 10 * MEGABYTE)}`,
  "a line without an end": () => filled("x", 100 * MEGABYTE),
  "a level of its own on each line": () => numbered((n) => `{"level":"l${n}x","time":"${TIME}"}`, "\n"),
  "bytes that are no text": async () =>
    Buffer.concat(await fc.sample(fc.uint8Array({ minLength: 500, maxLength: 500 }), { seed: 17, numRuns: 200 })),
};

test.each(Object.keys(INPUTS))("%s: the records around it are found", { timeout: 60_000 }, async (name) => {
  const around = (n) => Buffer.from(`\n${line(n, { level: "fatal", logger: "around 12345" })}`);
  const path = folderWith({
    "app.log.gz": gzipSync(Buffer.concat([around(1), Buffer.from(await INPUTS[name]()), around(2)]), { level: 1 }),
  });
  for (const filter of ["--level=fatal", "--text=12345"]) {
    const env = { NODE_OPTIONS: "--max-old-space-size=96" };
    const { code, stdout, stderr } = await spanlog(["search", path(), "--json", "--logger=around*", filter], { env });
    expect([code, numbersIn(stdout)]).toEqual([0, [1, 2]]);
    expect(stderr.split("\n").length).toBeLessThan(30);
  }
});
