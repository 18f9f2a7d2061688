import { describe, expect, it } from "vitest";
import { runScript } from "./support/child.ts";
import { numbers, range, service } from "./support/numbered.ts";
import { startReceiver } from "./support/receiver.ts";

const ENDINGS = ["process.exit()", "setInterval(() => {}, 1000); process.kill(process.pid, 'SIGTERM')"];

// The default deadline of 5 s would give the opposite result in each.
describe.each(ENDINGS)("timeoutMs is the deadline after %s", (ending) => {
  const exitWith = async (timeoutMs, delayMs) => {
    const receiver = await startReceiver({ script: () => ({ delayMs }) });
    const options = { url: receiver.url, timeoutMs: 60_000 };
    const source = service(options, `burst(3); ${ending}`, { hooks: { timeoutMs }, stdout: false });
    return (await runScript(source)).stderr;
  };

  it("when it is shorter than the collector takes", async () => {
    expect(await exitWith(300, 3000)).toContain("lost 3 of 3 records (exit: 3)");
  });

  it("when it is longer", async () => {
    expect(await exitWith(30_000, 6000)).toBe("");
  });
});

it("is one time for all sinks together", async () => {
  // With a deadline for each, these would outlast the test.
  const [hung, healthy] = [await startReceiver({ script: () => "hang" }), await startReceiver()];
  const body = `const { addSink } = await import("spanlog");
    for (let i = 0; i < 15; i++) addSink(otlpSink({ name: "hung " + i, url: "${hung.url}" }));
    addSink(otlpSink({ name: "healthy", url: "${healthy.url}" }));
    burst(3); process.exit();`;
  const { stderr } = await runScript(service({ url: hung.url }, body, { hooks: { timeoutMs: 5000 }, stdout: false }));
  expect(stderr.match(/lost 3 of 3/g)).toHaveLength(16);
  expect(numbers(healthy.logs)).toEqual(range(3));
});

describe("batchingSink", () => {
  const run = (options, body) =>
    runScript(`
      import { batchingSink, configure, getLogger } from "spanlog";
      import { installExitHooks } from "spanlog/node";
      import { otlpSink } from "spanlog/otlp";
      const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
      const print = (records) => void console.log(records.map((record) => record.attributes.n).join());
      const never = () => new Promise(() => {});
      const sinks = [batchingSink({ batchSize: 3, intervalMs: 60_000, ${options} })];
      const begin = (timeoutMs) => {
        configure({ sinks }); installExitHooks({ timeoutMs });
        for (let n = 0; n < 5; n++) getLogger().info("record", { n });
      };
      ${body}`);

  it.each(["process.exit(3)", ""])("delivers through sendSync at the end (%s)", async (ending) => {
    const result = await run("send: print, sendSync: print", `begin(20_000); ${ending}`);
    expect(result).toMatchObject({ stdout: "0,1,2\n3,4\n", stderr: "" });
  });

  it("delivers a crash's record through sendSync, which is tried again when it throws", async () => {
    const sendSync = `sendSync(records) { if (!globalThis.failed) throw (globalThis.failed = new Error("busy")); print(records); }`;
    const { stdout, code } = await run(`send: never, ${sendSync}`, "begin(20_000); throw new Error('boom')");
    expect([stdout, code]).toEqual(["0,1,2\n3,4,\n", 1]);
  });

  it("delivers through send alone when the event loop runs dry", async () => {
    const send = "send: (records) => new Promise((done) => setTimeout(done, 20)).then(() => print(records))";
    expect(await run(send, "begin(20_000)")).toMatchObject({ stdout: "0,1,2\n3,4\n", stderr: "" });
  });

  it.each([
    ["send: print", "await flush() or give it a sendSync"],
    ["send: print, async sendSync() {}", "sendSync returned a promise"],
  ])("counts what process.exit cuts off, and says what to do (%s)", async (options, advice) => {
    const { stderr } = await run(options, "begin(20_000); process.exit()");
    expect(stderr).toMatch(/^spanlog: sink "batching" lost 5 of 5 records \(exit: 5\): .*\n$/);
    expect(stderr).toContain(advice);
  });

  const TELLS_TIME =
    "send: never, sendSync(_, { timeoutMs }) { console.log(timeoutMs); sleep(globalThis.workMs ?? 0); }";
  const timesGiven = async (body) => (await run(TELLS_TIME, body)).stdout.trim().split("\n").map(Number);

  it("gives a sendSync only its share of the time that is left", async () => {
    const [first] = await timesGiven(`sinks.push(batchingSink({ ${TELLS_TIME} })); begin(20_000); process.exit()`);
    expect(first).toBeLessThanOrEqual(10_000);
  });

  it("counts the wait for an asynchronous sink against the deadline", async () => {
    const times = await timesGiven("sinks.push({ write: never }); begin(2000)");
    expect(times[0]).toBeLessThanOrEqual(500);
  });

  it("gives a later exit listener's record only what is left of the deadline", async () => {
    const times = await timesGiven(
      `globalThis.workMs = 300; begin(20_000); process.on("exit", () => getLogger().info("late")); process.exit()`,
    );
    expect([times.length, times[2] <= 19_400]).toEqual([3, true]);
  });

  it("lets the other sinks start before a sendSync that takes all its time", async () => {
    const receiver = await startReceiver();
    const sendSync = `sendSync(_, { timeoutMs }) { sleep(timeoutMs); throw new Error("timed out"); }`;
    const body = `sinks.push(otlpSink({ url: "${receiver.url}" })); begin(4000); process.exit()`;
    const { stderr } = await run(`send: never, ${sendSync}`, body);
    expect(stderr).toBe('spanlog: sink "batching" lost 5 of 5 records (exit: 5): timed out\n');
    expect(numbers(receiver.logs)).toEqual(range(5));
  });
});

it("gives the receiver's last answer as the reason, and not a retry that the deadline cut short", async () => {
  const { url } = await startReceiver({ script: ({ index }) => (index === 0 ? { status: 503 } : "hang") });
  const { stderr } = await runScript(service({ url }, "burst(3)", { hooks: { timeoutMs: 3000 }, stdout: false }));
  expect(stderr).toMatch(/lost 3 of 3 records .* answered 503\n$/);
});
