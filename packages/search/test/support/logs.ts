import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { searchLogs } from "../../src/search.ts";

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
export const FORMAT_1 = fixture("format-1.jsonl");
export const START = Date.parse("2026-03-01T10:00:00Z");

/** A JSON line whose message is `n`, `n` seconds after START. */
export const line = (n, fields = {}) =>
  `${JSON.stringify({ time: new Date(START + n * 1000), level: "info", message: String(n), ...fields })}\n`;
export const lines = (...numbers) => numbers.map((n) => line(n)).join("");
export const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

/** A folder with these files, which is removed when the test ends. Returns the path of a name in it. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "spanlog-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name = "") => join(folder, name);
}

/** Runs a search, collecting as it goes. `done` resolves to the same object; `records` are without their places. */
export function startSearch(sources, options = {}) {
  const result = { found: [], records: [], numbers: [], problems: [] };
  const controller = new AbortController();
  const onProblem = ({ message }) => result.problems.push(message.replace(/^\S*[\\/]/, ""));
  const done = (async () => {
    for await (const found of searchLogs(sources, { onProblem, signal: controller.signal, ...options })) {
      const { file: _file, line: _line, source: _source, ...record } = found;
      result.found.push(found);
      result.records.push(record);
      result.numbers.push(Number(record.message));
    }
    return result;
  })();
  const stop = () => {
    controller.abort();
    return done;
  };
  onTestFinished(() => stop().then(() => {}));
  return Object.assign(result, { done, stop });
}

export const search = (sources, options) => startSearch(sources, options).done;
export const readText = (content, options) => search(Readable.from([content]), options);
