import { describe, expect, it } from "vitest";
import { jsonLines, runScript, startProcess, startScript } from "./support/child.ts";
import { numbers, range, service } from "./support/numbered.ts";
import { slowPipe } from "./support/pipe.ts";
import { startReceiver } from "./support/receiver.ts";
import { eventually } from "./support/sinks.ts";

const script = (body) => `
  import { execFileSync } from "node:child_process";
  import { configure, getLogger, stats } from "spanlog";
  import { installExitHooks, stdoutSink } from "spanlog/node";
  let n = 0;
  const burst = (count, size = 0) => { for (let i = 0; i < count; i++) getLogger().info("r", { n: n++, text: "x".repeat(size) }); };
  const begin = () => { configure({ sinks: [stdoutSink()] }); installExitHooks({ timeoutMs: 500 }); };
  ${body}`;

describe.each([
  ["pipe", () => slowPipe(0).writer],
  ["socket", () => "pipe"],
])("a %s that nobody reads blocks neither the event loop nor SIGTERM", (_kind, stdout) => {
  it.each([
    ["with short lines", 200, ""],
    ["with lines that are longer than a pipe takes whole", 50_000, ""],
    ["after a child has shared it", 200, `execFileSync("true", { stdio: "inherit" });`],
    [
      "after a Node child has shared it",
      200,
      `execFileSync(process.execPath, ["-e", "process.stdout"], { stdio: "inherit" });`,
    ],
  ])("%s", async (_name, size, before) => {
    const body = `begin(); ${before} let ticks = 0;
      setInterval(() => ++ticks <= 20 ? burst(100_000 / ${size}, ${size}) : console.error("still turning"), 10);`;
    const { child, printed, exited } = startScript(script(body), { stdio: ["ignore", stdout(), "pipe"] });
    child.stdout?.pause();
    await printed("still turning");
    child.on("exit", () => child.stdout?.resume()).kill("SIGTERM");
    const { signal, stderr } = await exited;
    expect(signal).toBe("SIGTERM");
    expect(stderr).toMatch(/sink "stdout" lost \d+ of \d+ records \(exit: \d+\): whatever reads the output/);
  });
});

it("dies of SIGTERM when its warnings go to the stuck pipe too, and a child has shared that", async () => {
  const { writer } = slowPipe(0);
  const body = `begin(); console.error("starting"); execFileSync("true", { stdio: "inherit" });
    burst(2000, 1); const { openSync, writeSync, constants } = await import("node:fs");
    const pipe = openSync("/dev/stdout", constants.O_WRONLY | constants.O_NONBLOCK);
    try { for (;;) writeSync(pipe, "\\n"); } catch {}
    process.kill(process.pid, "SIGTERM");`;
  expect((await runScript(script(body), { stdio: ["ignore", writer, writer] })).signal).toBe("SIGTERM");
});

it("keeps the exit deadline for a reader that is slow but alive, and OTLP does not wait for it", async () => {
  // At 20 KB a second, the backlog would outlast the test.
  const [pipe, receiver] = [slowPipe(200), await startReceiver()];
  const body = `burst(4000, { text: "x".repeat(1000) }); process.exit(1)`;
  const { code, stderr } = await runScript(service({ url: receiver.url }, body, { hooks: { timeoutMs: 6000 } }), {
    stdio: ["ignore", pipe.writer, "pipe"],
  });
  expect(code).toBe(1);
  expect(numbers(receiver.logs)).toEqual(range(4000));
  const lost = Number(/^spanlog: sink "stdout" lost (\d+) of 4000 records \(exit: \1\)[^\n]*\n$/.exec(stderr)?.[1]);
  pipe.bytesATick = 1e6;
  await eventually(() => expect(numbers(jsonLines(pipe.text()))).toEqual(range(4000 - lost)));
});

describe.each([
  [
    "was wrapped and put back",
    "const { write } = process.stdout; process.stdout.write = () => true; process.stdout.write = write;",
  ],
  [
    "is wrapped",
    "const { write } = process.stdout; process.stdout.write = (...args) => write.apply(process.stdout, args);",
  ],
])("when process.stdout.write %s", (_name, wrap) => {
  const pipedInto = (reader, body) =>
    startProcess("sh", ["-c", `"$NODE" --input-type=module --eval "$SOURCE" | ${reader}`], {
      env: { NODE: process.execPath, SOURCE: script(`${wrap} configure({ sinks: [stdoutSink()] }); ${body}`) },
    }).exited;

  it("a slow reader gets every line at process.exit", async () => {
    const { stdout } = await pipedInto("(sleep 1; cat)", "burst(5000); process.exit()");
    expect(numbers(jsonLines(stdout))).toEqual(range(5000));
  });

  it("a reader that leaves ends the sink, and not the process", async () => {
    const body = `while (!stats().sinks[0].dropped.closed) { burst(100); await new Promise((done) => setTimeout(done, 10)); }
      console.error("alive");`;
    expect((await pipedInto("head -1", body)).stderr).toMatch(/^alive$/m);
  });
});
