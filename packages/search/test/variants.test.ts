import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FORMAT_1, folderWith, line, lines, range, search } from "./support/logs.ts";

const clean = readFileSync(FORMAT_1, "utf8");
const prefixed = (prefix) => clean.replace(/^(?=\{)/gm, prefix);
const utf16 = (text) => Buffer.from(text, "utf16le");
const searchFile = (content, options) => search(folderWith({ "app.log": content })("app.log"), options);

const HARMLESS = {
  "a byte-order mark": `\ufeff${clean}`,
  "a mark on every line, from joined files": prefixed("\ufeff"),
  "UTF-16 from PowerShell": utf16(`\ufeff${clean.replaceAll("\n", "\r\n")}`),
  "big-endian UTF-16": utf16(`\ufeff${clean}`).swap16(),
  "UTF-16 without a mark": utf16(clean),
  CRLF: clean.replaceAll("\n", "\r\n"),
  "CR alone": clean.replaceAll("\n", "\r"),
  "blank lines and padding": `\n \n${clean.replaceAll("\n", " \t\n\n  ")}`,
  "no last newline": clean.trimEnd(),
  "zeros from copytruncate": "\0".repeat(300) + clean,
  gzip: gzipSync(clean),
  "joined gzip files": Buffer.concat([gzipSync(clean.slice(0, 100)), gzipSync(clean.slice(100))]),
  "gzipped UTF-16": gzipSync(utf16(`\ufeff${clean}`)),
  "docker compose logs": prefixed("web-1  | "),
  "docker compose logs, in colour and with times": prefixed("\x1b[36mweb-1  | \x1b[0m2026-05-01T00:00:00.123456789Z "),
  "kubectl logs --timestamps": prefixed("2026-05-01T00:00:00.123456789+02:00 "),
  "kubectl logs --prefix": prefixed("[pod/web-5d4f/app] 2026-05-01T00:00:00.123456789Z "),
};

describe("a file gives the clean file's records", () => {
  it.each(Object.keys(HARMLESS))("with %s, however its bytes arrive", async (name) => {
    const { records } = await search(FORMAT_1);
    const bytes = Buffer.from(HARMLESS[name]);
    expect(await searchFile(bytes)).toMatchObject({ records, problems: [] });
    const inPieces = fc.asyncProperty(fc.integer({ min: 1, max: 40 }), async (size) => {
      const pieces = range(0, Math.ceil(bytes.length / size)).map((n) => bytes.subarray(n * size, (n + 1) * size));
      expect(await search(Readable.from(pieces))).toMatchObject({ records, problems: [] });
    });
    await fc.assert(inPieces, { seed: 7, numRuns: 4, examples: [[1]] });
  });

  it("and the name in a prefix as their source", async () => {
    const { found } = await searchFile(`web-1  | ${line(1)}[pod/db-0/pg] ${line(2)}${line(3)}`);
    expect(found.map(({ source, line }) => `${source}:${line}`)).toEqual(["web-1:1", "db-0/pg:2", "app:3"]);
  });
});

describe("what cannot be read is named by file, line and cause", () => {
  it.each([
    ["> node server.js", "skipped: not a JSON object"],
    ["[1,2]", "skipped: not a JSON object"],
    [line(9).slice(0, 30), "skipped: the JSON is cut short or damaged"],
    ['{"hello":1}', 'skipped: JSON without a "level"'],
    ['{"level":30}', 'skipped: JSON without a "time"'],
    ['{"level":{},"time":1}', 'skipped: its "level" is neither a name nor a number'],
    ['{"level":30,"time":"01/02/2026"}', 'skipped: the time "01/02/2026" is neither ISO 8601'],
    ['{"level":30,"time":1e300}', "skipped: the time 1e+300"],
    [`{"level":30,"time":1,"a":${"[".repeat(1e5)}${"]".repeat(1e5)}}`, "skipped: nested deeper than 200 levels"],
  ])("%#", async (text, cause) => {
    const { numbers, problems } = await searchFile(`${line(1)}\r\n${text}\n${line(2)}`);
    expect(numbers).toEqual([1, 2]);
    expect(problems).toEqual([expect.stringContaining(`app.log:3: ${cause}`)]);
  });

  it("a torn last line, and one that a restart wrote behind", async () => {
    const torn = line(9).slice(0, 50);
    expect(await searchFile(torn + lines(1, 2) + torn)).toMatchObject({
      numbers: [1, 2],
      problems: [
        "app.log:1: skipped the text before the record on this line",
        "app.log:3: skipped: the JSON is cut short or damaged",
      ],
    });
  });

  it("a legacy code page", async () => {
    const { records, problems } = await searchFile(Buffer.from(line(1) + line(2, { message: "café" }), "latin1"));
    expect(records[1].message).toBe("caf\ufffd");
    expect(problems).toEqual([expect.stringMatching(/^app.log:2: bytes that are not UTF-8/)]);
  });

  it.each([200, 300_000])("a line of %i bytes, over the limit", async (size) => {
    const long = line(9, { attributes: { text: "x".repeat(size) } });
    const cause = "skipped: the line is longer than 150 bytes";
    expect(await searchFile(line(1) + long + line(2) + long.trimEnd(), { maxLineBytes: 150 })).toMatchObject({
      numbers: [1, 2],
      problems: [`app.log:2: ${cause}`, `app.log:4: ${cause}`],
    });
  });

  it("a gzip file that was cut, after all that it holds", async () => {
    const { numbers, problems } = await searchFile(gzipSync(lines(...range(0, 5000))).subarray(0, -8));
    expect(numbers).toEqual(range(0, 5000));
    expect(problems).toEqual(["app.log: the gzip data is damaged or cut short (unexpected end of file)"]);
  });

  it.each([
    ["504b030414", "it is compressed with zip; unpack it first"],
    ["fffe00007b000000", "it is UTF-32 or not text; save it as UTF-8"],
  ])("a file that begins %s", async (hex, cause) => {
    expect((await searchFile(Buffer.from(hex, "hex"))).problems).toEqual([`app.log: ${cause}`]);
  });
});
