import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { describe, expect, it } from "vitest";
import { ROOT, runScript, startProcess, startScript, tempDir } from "./support/child.ts";
import { numbers, range, service } from "./support/numbered.ts";
import { startReceiver } from "./support/receiver.ts";

const READY = "const timer = setInterval(() => {}, 1000); setImmediate(() => console.error('ready'));";
const PATIENT = { hooks: { timeoutMs: 20_000 }, stdout: false };
const SIGNALS = ["SIGHUP", "SIGQUIT", "SIGUSR2", "SIGALRM", "SIGVTALRM", "SIGXCPU", "SIGABRT"];

async function signalled(source, signal) {
  // Some of these signals would leave a core file.
  const args = ["-c", 'ulimit -c 0; exec "$@"', "sh", process.execPath, "--input-type=module", "--eval", source];
  const { child, printed, exited } = startProcess("sh", args, { env: { OTEL_BLRP_SCHEDULE_DELAY: 60_000 } });
  await printed("ready");
  child.kill(signal);
  return exited;
}

it.each(process.platform === "linux" ? SIGNALS : SIGNALS.slice(0, 3))(
  "%s delivers first, and still ends the process",
  async (signal) => {
    const receiver = await startReceiver();
    const result = await signalled(service({ url: receiver.url }, `burst(100); ${READY}`, PATIENT), signal);
    expect(result).toMatchObject({ code: null, signal, stderr: "ready\n" });
    expect(numbers(receiver.logs)).toEqual(range(100));
  },
);

describe("the process ends as it would without spanlog", () => {
  const RAISE = "clearInterval(timer); process.kill(process.pid, 'SIGTERM');";

  it.each([
    [
      "a handler raises the signal again, beside a beforeExit listener",
      `process.on("beforeExit", () => console.log("idle")); process.once("SIGTERM", () => { ${RAISE} });`,
    ],
    ["a handler raises it again later", `process.once("SIGTERM", () => setTimeout(() => { ${RAISE} }, 50));`],
    [
      "a handler raises it only if it is the last",
      `process.on("SIGTERM", function last() { if (process.listenerCount("SIGTERM") > 1) return; process.off("SIGTERM", last); ${RAISE} });`,
    ],
    [
      "a handler raises another",
      `process.on("SIGTERM", () => { clearInterval(timer); process.kill(process.pid, "SIGINT"); });`,
    ],
    [
      "an exit listener raises it again",
      `process.once("SIGTERM", () => process.exit(0)); process.on("exit", () => { ${RAISE} });`,
    ],
    ["a handler sets the exit code", `process.on("SIGTERM", () => { process.exitCode = 7; clearInterval(timer); });`],
    [
      "a handler was removed",
      `const ignore = () => {}; process.on("SIGTERM", ignore); await null; process.off("SIGTERM", ignore);`,
    ],
  ])("when %s", async (_name, handlers) => {
    const receiver = await startReceiver({ script: () => ({ delayMs: 100 }) });
    const outcome = ({ code, signal, stdout }) => ({ code, signal, stdout });
    const [alone, beside] = await Promise.all([
      signalled(`${handlers} ${READY}`, "SIGTERM"),
      signalled(service({ url: receiver.url }, `burst(3); ${handlers} ${READY}`, PATIENT), "SIGTERM"),
    ]);
    expect(outcome(beside)).toEqual(outcome(alone));
    expect(numbers(receiver.logs)).toEqual(range(3));
  });

  it("when the application calls process.exit during the delivery", async () => {
    const receiver = await startReceiver({
      script: ({ index }) => index === 0 && child.stdin.write("go") && { delayMs: 500 },
    });
    const body = `process.stdin.on("data", () => process.exit(0)); burst(3); ${READY}`;
    const { child, printed, exited } = startScript(service({ url: receiver.url }, body, PATIENT), {
      env: { OTEL_BLRP_SCHEDULE_DELAY: 60_000 },
    });
    await printed("ready");
    child.kill("SIGTERM");
    expect(await exited).toMatchObject({ code: null, signal: "SIGTERM" });
    expect(numbers(receiver.logs)).toEqual(range(3));
  });

  it("when a second signal comes during the delivery", async () => {
    const receiver = await startReceiver({ script: () => child.kill("SIGINT") && "hang" });
    const source = service({ url: receiver.url, timeoutMs: 3_600_000 }, `burst(3); ${READY}`, {
      hooks: { timeoutMs: 3_600_000 },
    });
    const { child, printed, exited } = startScript(source, { env: { OTEL_BLRP_SCHEDULE_DELAY: 60_000 } });
    await printed("ready");
    child.kill("SIGTERM");
    expect((await exited).signal).toBe("SIGINT");
  });
});

describe("the same signal again", () => {
  const start = (receiver) => {
    const options = { url: receiver.url, timeoutMs: 3_600_000 };
    const source = service(options, `burst(3); ${READY}`, { hooks: { timeoutMs: 3_600_000 }, stdout: false });
    return startScript(source, { env: { OTEL_BLRP_SCHEDULE_DELAY: 60_000 } });
  };

  it("is an echo when it comes at once, as nodemon's does", async () => {
    const receiver = await startReceiver({
      script: ({ index }) => index === 0 && child.kill("SIGUSR2") && { status: 503 },
    });
    const { child, printed, exited } = start(receiver);
    await printed("ready");
    child.kill("SIGUSR2");
    expect((await exited).signal).toBe("SIGUSR2");
    expect(numbers(receiver.logs)).toEqual(range(3));
  });

  it("ends the process when it comes later", async () => {
    const { child, printed, exited } = start(await startReceiver({ script: () => "hang" }));
    await printed("ready");
    const timer = setInterval(() => child.kill("SIGINT"), 100);
    expect((await exited.finally(() => clearInterval(timer))).signal).toBe("SIGINT");
  });
});

it.each(["0", "-process.pid"])("dies of a signal that it sends its own group as its last act (%s)", async (group) => {
  const receiver = await startReceiver();
  const source = service({ url: receiver.url }, `burst(3); setImmediate(() => process.kill(${group}));`, PATIENT);
  // Detached, the child leads a group of its own.
  const child = spawn(process.execPath, ["--input-type=module", "--eval", source], { cwd: ROOT, detached: true });
  expect(await once(child, "exit")).toEqual([null, "SIGTERM"]);
  expect(numbers(receiver.logs)).toEqual(range(3));
});

it("counts and prints what an exporter has not taken when SIGTERM ends the process", async () => {
  const source = `import { getLogger } from "spanlog"; import { start } from "spanlog/sdk";
    const logExporter = { export() {}, async shutdown() {} };
    start({ serviceName: "a", stdout: false, metrics: false, logExporter, exit: { timeoutMs: 300 } });
    for (let n = 0; n < 5; n++) getLogger().info("record"); ${READY}`;
  const { signal, stderr } = await signalled(source, "SIGTERM");
  expect(signal).toBe("SIGTERM");
  expect(stderr).toContain('sink "otlp" lost 5 of 5 records (exit: 5)');
});

describe("process 1 of a container, which survives the signal", () => {
  const AS_PROCESS_ONE = ["--user", "--map-root-user", "--pid", "--fork", "--kill-child", "--mount-proc"];

  it.for([
    ["SIGTERM", false],
    ["SIGTERM", true],
    ["SIGHUP", false],
  ])("goes on with its queue after %s (spool: %s)", async ([signal, hasSpool], context) => {
    context.skip(spawnSync("unshare", [...AS_PROCESS_ONE, "true"]).status !== 0, "this needs `unshare --pid`");
    let isDown = true;
    const receiver = await startReceiver({ script: () => isDown && { status: 503 } });
    const body = `(await import("spanlog/node")).logProcessEvents();
      burst(100); process.kill(process.pid, "${signal}");
      await new Promise((done) => setTimeout(done, 1000));
      console.error("past the deadline");
      burst(100); await flush({ timeoutMs: 30_000 });
      console.log(JSON.stringify({ pid: process.pid, ...stats().sinks[0] }));`;
    const options = { url: receiver.url, ...(hasSpool && { spool: { directory: tempDir() } }) };
    const source = service(options, body, { hooks: { timeoutMs: 300 }, stdout: false });
    const { printed, exited } = startProcess("unshare", [
      ...AS_PROCESS_ONE,
      process.execPath,
      "--input-type=module",
      "--eval",
      source,
    ]);
    await printed("past the deadline");
    isDown = false;
    const account = JSON.parse((await exited).stdout);
    expect(numbers(receiver.logs)).toEqual(range(200));
    expect(account).toEqual({
      pid: 1,
      name: "otlp",
      accepted: account.delivered,
      delivered: expect.any(Number),
      queued: 0,
      dropped: {},
    });
  });
});

it("goes on with its queue when a listener that came during the delivery takes the signal", async () => {
  let isDown = true;
  const receiver = await startReceiver({ script: () => isDown && { status: 503 } });
  const body = `burst(5); const timer = setInterval(() => {}, 1000); process.kill(process.pid, "SIGTERM");
    await new Promise((done) => process.once("SIGTERM", done));
    await flush({ timeoutMs: 30_000 }); console.log(JSON.stringify(stats().sinks)); clearInterval(timer);`;
  const { printed, exited } = startScript(
    service({ url: receiver.url }, body, { hooks: { timeoutMs: 500 }, stdout: false }),
  );
  await printed("keeps those records after all");
  isDown = false;
  expect(JSON.parse((await exited).stdout)).toEqual([
    { name: "otlp", accepted: 5, delivered: 5, queued: 0, dropped: {} },
  ]);
  expect([...new Set(numbers(receiver.logs))]).toEqual(range(5));
});

it("puts process.kill back when the hooks are removed", async () => {
  const { stdout } = await runScript(`import { installExitHooks } from "spanlog/node";
    const { kill } = process; installExitHooks()(); console.log(kill === process.kill);`);
  expect(stdout).toBe("true\n");
});
