import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { runScript, startProcess, startScript, tempDir } from "../support/child.ts";
import { startFaultSchedule } from "../support/faults/schedule.ts";
import { numbers, range, service } from "../support/numbered.ts";
import { seededRandom } from "../support/random.ts";
import { closedPort, startReceiver } from "../support/receiver.ts";

const script = (options, body) =>
  service(options, `const sleep = (ms) => new Promise((done) => setTimeout(done, ms)); ${body}`, { stdout: false });

it("loses and repeats nothing through a 30-second outage under load", async () => {
  const port = await closedPort();
  const body = "for (let tick = 0; tick < 350; tick++) { burst(500); await sleep(100); }";
  const exited = runScript(script({ url: `http://127.0.0.1:${port}/v1/logs` }, body));
  await sleep(30_000);
  const receiver = await startReceiver({ port });
  const { stderr } = await exited;
  expect(numbers(receiver.logs)).toEqual(range(175_000));
  expect(stderr).toMatch(
    /^spanlog: sink "otlp" is holding its records and retrying: .*\nspanlog: .* has reached its destination again\n$/,
  );
});

it("delivers a burst of 200,000 records with the default settings", async () => {
  const receiver = await startReceiver();
  await runScript(
    script(
      { url: receiver.url },
      "for (let turn = 0; turn < 1000; turn++) { burst(200); await new Promise(setImmediate); }",
    ),
  );
  expect(numbers(receiver.logs)).toEqual(range(200_000));
});

it("loses at most the last second to kill -9 at random moments", async () => {
  const random = seededRandom(9);
  const spool = { directory: tempDir() };
  let isUp = false;
  const receiver = await startReceiver({ script: () => !isUp && { status: 503 } });
  const body = "for (;;) { burst(50); console.log(Date.now(), n); await sleep(10); }";
  const owed = [];
  for (let run = 0; run < 12; run++) {
    isUp = run % 3 === 2;
    const first = run * 1_000_000;
    const { child, printed, exited } = startScript(script({ url: receiver.url, spool }, body), {
      env: { FIRST: first },
    });
    await printed("\n");
    await sleep(1100 + 1500 * random());
    const killedAt = Date.now();
    child.kill("SIGKILL");
    const progress = (await exited).stdout
      .trim()
      .split("\n")
      .map((line) => line.split(" ").map(Number));
    owed.push(...range(progress.findLast(([time]) => time <= killedAt - 1000)[1] - first, first));
  }
  isUp = true;
  expect(await runScript(script({ url: receiver.url, spool }, "await flush({ timeoutMs: 60_000 })"))).toMatchObject({
    stderr: "",
  });
  const arrived = new Set(numbers(receiver.logs));
  expect(owed.filter((n) => !arrived.has(n))).toEqual([]);
});

it("degrades to memory on a disk that is really full", async () => {
  const [folder, receiver] = [tempDir(), await startReceiver()];
  const source = script({ url: receiver.url, spool: { directory: join(folder, "spool") } }, "burst(50_000)");
  const mountAndRun = 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$1" --input-type=module --eval "$2"';
  const { stderr } = await startProcess("unshare", ["-m", "sh", "-c", mountAndRun, folder, process.execPath, source])
    .exited;
  expect(stderr).toMatch(/^spanlog: the spool .* records wait in memory: ENOSPC.*\n$/);
  expect(numbers(receiver.logs)).toEqual(range(50_000));
});

it.each([1, 2, 3])("keeps every sink's account true through a long schedule of faults (seed %i)", async (seed) => {
  const schedule = await startFaultSchedule(seed * 7919);
  await schedule.run(800);
  expect((await schedule.finish()).protobuf.dropped.refused).toBeGreaterThan(0);
});
