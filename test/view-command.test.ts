import { appendFileSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ROOT, tempDir } from "./support/child.ts";
import { spanlog, startCommand } from "./support/command.ts";
import { senders, spanIdOf, traceIdOf } from "./support/viewer-data.ts";
import { eventually, useViewerPage } from "./support/viewer-page.ts";

const open = useViewerPage();
const ids = { trace_id: traceIdOf(1), span_id: spanIdOf(1) };
const line = (second, message, more) =>
  `${JSON.stringify({ time: `2026-03-01T10:15:0${second}.000Z`, level: "info", message, ...more })}\n`;

async function view(args, options) {
  const command = startCommand(["view", "--port", "0", ...args], options);
  await command.printed("Ctrl+C");
  const [url] = /http:\S+/.exec(command.output.stdout);
  const held = async () => {
    const { logs } = await (await fetch(`${url}/api/feed`)).json();
    return logs.batches.flatMap(({ source, items }) => items.map((item) => `${source.service} ${item.message}`));
  };
  const stop = () => command.child.kill("SIGINT") && command.exited;
  return { ...command, url, held, stop };
}

test("opens rotated files of several services in the page, beside what it receives", async () => {
  const cwd = tempDir();
  writeFileSync(join(cwd, "web.log.1.gz"), gzipSync(line(1, "received", ids)));
  writeFileSync(join(cwd, "web.log"), `starting up\n${line(3, "answered", { ...ids, attributes: { ms: 12 } })}`);
  writeFileSync(
    join(cwd, "db.log"),
    `${JSON.stringify({ level: 50, time: Date.parse("2026-03-01T10:15:02Z"), msg: "from pino" })}\n`,
  );
  const { url, printed, stop } = await view(["web.log", "db.log"], { cwd });
  await printed("Read 3 records.");
  await senders(url).sendLogs([{ message: "over OTLP" }]);

  const { page, rows, details, messages } = await open({ url });
  await eventually(messages).toEqual(["received", "from pino", "answered", "over OTLP"]);
  expect(await rows.locator(".service").allTextContents()).toEqual(["web", "db", "web", "shop"]);
  await rows.nth(2).click();
  await details.getByText("web.log:2").waitFor();
  await rows.first().getByRole("link").click();
  await eventually(messages).toEqual([`span ${ids.span_id}, not received`, "received", "answered"]);
  await page.close();
  expect(await stop()).toMatchObject({ code: 0, stderr: "spanlog: web.log:1: skipped: not a JSON object\n" });
});

test("filters files as it reads, and says when only the newest are kept", async () => {
  const cwd = tempDir();
  writeFileSync(join(cwd, "app.log"), [1, 2, 3, 4, 5].map((n) => line(n, `m${n}`, { attributes: { n } })).join(""));
  const { printed, held } = await view(["app.log", "--where", "n<5", "--max-records", "2"], { cwd });
  await printed("Read 4 records; the newest 2 are kept");
  expect(await held()).toEqual(["app m3", "app m4"]);
});

test("follows a file through rotation, until it is interrupted", async () => {
  const path = join(tempDir(), "app.log");
  writeFileSync(path, line(1, "first"));
  const { held, stop } = await view([path, "--follow"]);
  await eventually(held).toEqual(["app first"]);
  appendFileSync(path, line(2, "second"));
  renameSync(path, `${path}.1`);
  writeFileSync(path, line(3, "third"));
  await eventually(held).toEqual(["app first", "app second", "app third"]);
  expect((await stop()).code).toBe(0);
});

test("shows a pipe's records as they come", async () => {
  const { child, held, stop } = await view(["-"]);
  child.stdin.write(line(1, "piped"));
  await eventually(held).toEqual(["stdin piped"]);
  expect((await stop()).code).toBe(0);
});

test("names a missing file, a filter without files and a port in use, and exits with 2", async () => {
  const { port } = new URL((await view([])).url);
  for (const [args, cause] of [
    [["--port", "0", "missing.log"], "missing.log: no such file"],
    [["--port", "0", "--level", "warn"], "--level applies to log files"],
    [["--port", port], `port ${port} is in use`],
  ])
    expect(await spanlog(["view", ...args])).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(cause),
    });
});

test("ships the licences of the libraries in the page and the receiver", () => {
  const notices = readFileSync(join(ROOT, "dist/THIRD-PARTY-LICENSES.txt"), "utf8");
  for (const name of ["preact", "uplot", "protobufjs", "commander"])
    expect(notices).toMatch(new RegExp(`^${name} \\d`, "m"));
});

test("opens a Collector's file with its spans, which the filters of trace and time apply to", async () => {
  const file = join(ROOT, "packages/search/test/fixtures/collector.jsonl");
  const { url, printed, held } = await view([file]);
  await printed("Read 2 records and 1 span.");
  expect(await held()).toEqual(["shop order placed", "billing charge failed"]);
  const { page, rows, messages } = await open({ url });
  await rows.first().getByRole("link").click();
  await eventually(messages).toEqual([expect.stringContaining("POST /orders"), "order placed", "charge failed"]);
  await page.close();
  for (const filter of ["--trace=ab", "--since=2026-03-02"])
    await (await view([file, filter])).printed("Read 0 records.");
});
