import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { jsonLines, runScript, tempDir } from "./support/child.ts";
import { FAILING_FS } from "./support/failing-fs.ts";
import { numbers, range, service } from "./support/numbered.ts";
import { privatePki } from "./support/pki.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";
import { program } from "./support/sinks.ts";

const QUIET = { stdout: false };
const ACCOUNT = "console.log(JSON.stringify(stats().sinks[0]));";
const allOf = (name, count) => ({ name, accepted: count, delivered: count, queued: 0, dropped: {} });

describe.each(["EMFILE", "EIO", "ENOMEM"])("a spell of %s", (code) => {
  it("costs a spool nothing", async () => {
    const spool = { directory: tempDir() };
    await runScript(service({ url: `http://127.0.0.1:${await closedPort()}`, spool }, "burst(10_000)", QUIET));
    const receiver = await startReceiver();
    const body = `${FAILING_FS} failFs("${code}"); await flush({ timeoutMs: 500 }); failFs();
      await flush({ timeoutMs: 30_000 }); ${ACCOUNT}`;
    const { stdout } = await runScript(service({ url: receiver.url, spool }, body, QUIET));
    expect(JSON.parse(stdout)).toEqual(allOf("otlp", 10_000));
    expect(numbers(receiver.logs)).toEqual(range(10_000));
  });

  it("costs a rotating file nothing", async () => {
    const folder = tempDir();
    const body = `${FAILING_FS} numbered(100); await flush();
      failFs("${code}"); numbered(400, 100); await turn(200); failFs();
      numbered(100, 500); await flush({ timeoutMs: 30_000 }); account();`;
    const { stdout } = await runScript(program(`fileSink({ path: "${folder}/a.log", maxBytes: 10_000 })`, body));
    expect(JSON.parse(stdout)).toEqual(allOf("file", 600));
    const lines = readdirSync(folder).flatMap((name) => jsonLines(readFileSync(join(folder, name), "utf8")));
    expect(numbers(lines)).toEqual(range(600));
  });
});

it("delivers the rest while one file of the spool cannot be read, and that file afterwards", async () => {
  const spool = { directory: tempDir() };
  await runScript(service({ url: `http://127.0.0.1:${await closedPort()}`, spool }, "burst(100)", QUIET));
  const receiver = await startReceiver();
  const body = `const fs = (await import("node:fs")).default; const { readFileSync } = fs;
    fs.readFileSync = () => { throw Object.assign(new Error("bad sector"), { code: "EIO" }); };
    (await import("node:module")).syncBuiltinESMExports();
    for (let n = 100; n < 105; n++) log.info("record", { n });
    await flush(); ${ACCOUNT}
    fs.readFileSync = readFileSync; (await import("node:module")).syncBuiltinESMExports();
    await flush({ timeoutMs: 30_000 }); ${ACCOUNT}`;
  const [during, after] = jsonLines((await runScript(service({ url: receiver.url, spool }, body, QUIET))).stdout);
  expect(during).toEqual({ ...allOf("otlp", 105), delivered: 5, queued: 100 });
  expect(after).toEqual(allOf("otlp", 105));
  expect(numbers(receiver.logs)).toEqual(range(105));
});

it("waits for a name server for as long as timeoutMs says, whatever the exit deadline is", async () => {
  const receiver = await startReceiver();
  const body = `import dns from "node:dns";
    const found = { address: "127.0.0.1", family: 4 };
    dns.lookup = (_host, { all }, done) => setTimeout(() => (all ? done(null, [found]) : done(null, found.address, 4)), 1300);
    const alive = setInterval(() => stats().sinks[0].delivered && clearInterval(alive), 20);
    burst(3);`;
  const options = { url: `http://localhost:${receiver.port}/v1/logs`, timeoutMs: 30_000 };
  await runScript(service(options, body, { hooks: { timeoutMs: 100 }, stdout: false }));
  expect(numbers(receiver.logs)).toEqual(range(3));
});

it("trusts at exit the authorities that the application has made the default", async () => {
  const { pem } = privatePki();
  const receiver = await startReceiver({ tls: { cert: pem.cert, key: pem.key } });
  const body = `(await import("node:tls")).default.setDefaultCACertificates([process.env.CA]); burst(3); process.exit()`;
  const { stderr } = await runScript(service({ url: receiver.url }, body, QUIET), { env: { CA: pem.ca } });
  expect([stderr, numbers(receiver.logs)]).toEqual(["", range(3)]);
});

it("names and prunes rotated files by the clock, once a wrong one has been put right", async () => {
  const folder = tempDir();
  const body = `const { now } = Date; let days = 365; Date.now = () => now() + days * 86_400_000;
    numbered(2); for (days of [0, 10, 20, 30]) { numbered(2, 10 + days); await flush(); } await shutdown();
    console.log(new Date(Date.now()).toISOString().slice(0, 7));`;
  const sink = `fileSink({ path: "${folder}/a.log", maxBytes: 100, maxAgeDays: 7, sync: true })`;
  const { stdout } = await runScript(program(sink, body), { env: { TZ: "UTC" } });
  const holding = (n) =>
    readdirSync(folder).filter((name) => numbers(jsonLines(readFileSync(join(folder, name), "utf8"))).includes(n));
  expect(holding(40)).toEqual([expect.stringContaining(stdout.trim())]);
  expect([...holding(10), ...holding(20)]).toEqual([]);
});

describe("logging at the stack's limit", () => {
  it.each([
    [0, "info"],
    [200, "error"],
  ])("ends no sink and keeps each account true (after %i %s records)", async (count, level) => {
    const [receiver, folder] = [await startReceiver(), tempDir()];
    const body = `const { addSink, batchingSink, memorySink } = await import("spanlog");
      addSink((await import("spanlog/node")).fileSink({ path: "${folder}/a.log" }));
      addSink((await import("spanlog/otel")).spanEventSink());
      addSink(batchingSink({ send() {} })); addSink(memorySink());
      for (let i = 0; i < ${count}; i++) { log.${level}("warm"); await new Promise(setImmediate); }
      const walk = () => { try { walk(); } catch (error) { log.error("too deep", { token: "a", error }); throw error; } };
      try { walk(); } catch {}
      await flush({ timeoutMs: 30_000 });
      const before = stats().sinks;
      burst(100); await flush({ timeoutMs: 30_000 });
      console.error(JSON.stringify([before, stats().sinks]));`;
    const { code, stdout, stderr } = await runScript(service({ url: receiver.url }, body), {
      flags: ["--stack-size=200"],
    });
    expect(code).toBe(0);
    const [before, after] = JSON.parse(/^\[\[.*/m.exec(stderr)[0]);
    const arrived = {
      otlp: receiver.logs,
      stdout: jsonLines(stdout),
      file: jsonLines(readFileSync(join(folder, "a.log"), "utf8")),
    };
    for (const [index, { name, accepted, delivered, queued, dropped }] of after.entries()) {
      const lost = Object.values(dropped).reduce((sum, part) => sum + part, 0);
      // No record had a span.
      if (name === "span-events") expect(accepted).toBe(0);
      else
        expect([name, delivered - before[index].delivered, queued, delivered + lost]).toEqual([name, 100, 0, accepted]);
      if (arrived[name])
        expect([name, arrived[name].length, numbers(arrived[name])]).toEqual([name, delivered, range(100)]);
    }
  });
});
