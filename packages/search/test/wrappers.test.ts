import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fixture, line, range, readText, search } from "./support/logs.ts";
import { cri, docker, TIME } from "./support/wrappers.ts";

it.each(readdirSync(fixture("wrappers")))("the real output of %s gives its records and one note", async (name) => {
  const { records, problems } = await search(fixture(`wrappers/${name}`));
  expect(records.map(({ level, message }) => `${level} ${message}`)).toEqual([
    "info order placed",
    "error charge failed",
  ]);
  expect(problems).toEqual([expect.stringContaining("skipped text that is not a record")]);
});

it.each([
  ["0|shop     | ", "shop"],
  ["\x1b[32m12|shop-api | \x1b[39m2026-03-01T10:15:31: ", "shop-api"],
  ["2026-03-01 10:15 +01:00: ", ""],
  ["Mar 01 10:15:30 web node[41]: ", "node"],
  ["2026-03-01T10:15:30+0000 web node[41]: ", "node"],
  [`<14>1 ${TIME} web shop 41 - - `, "shop"],
  ["<3>", ""],
  ["2026-03-01T10:15:30.123456+00:00 app[web.1]: ", "web.1"],
  ["2026-03-01T10:15:30Z app[3d8d9] ams [info]", "3d8d9"],
  ["2026-03-01T10:15:30.12+0000 [APP/PROC/WEB/0] OUT ", "APP/PROC/WEB/0"],
  [`${TIME}\t8f5c-11\tINFO\t`, ""],
  ["2026-03-01T10:15:30.123000+00:00 2026/03/01/[$LATEST]ab12 ", "2026/03/01/[$LATEST]ab12"],
  ["10:15:30 web.1  | ", "web.1"],
  ["shop_web.1.x7@node-1    | ", "shop_web.1.x7@node-1"],
  ["apps/shop dev: ", "apps/shop"],
  ["web-5d4f-x2 server ", "web-5d4f-x2"],
  ["web-1  | 0|shop | ", "web-1"],
  ["0|my shop  | ", "my shop"],
  ["[npm run dev:*] ", "npm run dev:*"],
  ["Sun 2026-03-01 10:15:30 UTC web node[41]: ", "node"],
  [`build (24)\tRun tests\t${TIME} `, "build (24)"],
])("the prefix %j comes off", async (prefix, source) => {
  const { found, problems } = await readText(prefix + line(1));
  expect([found, problems]).toMatchObject([[{ message: "1", source }], []]);
});

it("a prefix that is not known is told of once", async () => {
  expect(
    await readText(
      range(0, 30)
        .map((n) => `=> shop (${n}) ${line(n)}`)
        .join(""),
    ),
  ).toMatchObject({
    numbers: range(0, 30),
    problems: ["(stream):1: skipped the text before a record, here and wherever it follows"],
  });
});

it("pm2's JSON envelope comes off", async () => {
  const text = JSON.stringify({
    message: line(1) + line(2),
    timestamp: TIME,
    type: "out",
    process_id: 0,
    app_name: "shop",
  });
  expect(await readText(text)).toMatchObject({ found: [{ source: "shop" }, {}], numbers: [1, 2], problems: [] });
});

it.each([
  ["on one line", (list) => JSON.stringify(list)],
  ["indented", (list) => JSON.stringify(list, null, 2)],
  ["a record a line", (list) => `[\n${list.map((item) => JSON.stringify(item)).join(",\n")}\n]`],
  ["as jq prints its items", (list) => list.map((item) => JSON.stringify(item, null, 2)).join("\n")],
])("an array %s gives every record", async (_, write) => {
  const list = range(0, 3).map((n) => JSON.parse(line(n, { attributes: { a: [{ b: 1 }] } })));
  expect(await readText(write(list))).toMatchObject({ numbers: [0, 1, 2], problems: [] });
});

describe.each([
  ["containerd and CRI-O", cri],
  ["Docker", docker],
])("the pieces of %s", (_, wrap) => {
  const long = (n, text) => line(n, { attributes: { text } });

  it("are joined for each stream by itself", async () => {
    const [out, err] = [wrap(long(1, "x".repeat(40_000)), "stdout"), wrap(long(2, "y".repeat(40_000)), "stderr")];
    const { found, problems } = await readText(Buffer.concat(out.flatMap((piece, index) => [piece, err[index]])));
    expect(found.map(({ line, attributes }) => [line, attributes.text.length])).toEqual([
      [1, 40_000],
      [2, 40_000],
    ]);
    expect(problems).toEqual([]);
  });

  it("are not held beyond the longest line", async () => {
    const pieces = [...wrap(long(1, "x".repeat(100_000))), ...wrap(line(2))];
    expect(await readText(Buffer.concat(pieces), { maxLineBytes: 50_000 })).toMatchObject({
      numbers: [2],
      problems: ["(stream):1: skipped: the line is longer than 50000 bytes"],
    });
  });

  it("are named as torn if their end is missing", async () => {
    const pieces = [...wrap(line(1)), wrap(long(2, "x".repeat(20_000)))[0]];
    expect(await readText(Buffer.concat(pieces))).toMatchObject({
      numbers: [1],
      problems: [expect.stringContaining(":2: skipped: the JSON is cut")],
    });
  });

  it("date a record that has no time", async () => {
    const { records, problems } = await readText(Buffer.concat(wrap('{"level":"info","message":"1"}\n')));
    expect([records[0].time, problems]).toEqual([Date.parse(TIME), []]);
  });
});

it("a character that containerd cut in two is mended", async () => {
  const text = "日".repeat(20_000);
  const { records, problems } = await readText(Buffer.concat(cri(line(1, { attributes: { text } }))));
  expect([records[0].attributes.text === text, problems]).toEqual([true, []]);
});
