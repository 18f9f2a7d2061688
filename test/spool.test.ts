import {
  appendFileSync,
  cpSync,
  globSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { expect, it, vi } from "vitest";
import { ROOT, runScript, startScript, tempDir } from "./support/child.ts";
import { logTo, numbers, range, service } from "./support/numbered.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";

const PATIENT = { timeoutMs: 30_000 };
const segmentsIn = (directory) =>
  globSync("*/*.seg", { cwd: directory })
    .map((name) => join(directory, name))
    .sort();
const script = (url, spool, body, more) => service({ url, spool, ...more }, body, { stdout: false });
const deadUrl = async () => `http://127.0.0.1:${await closedPort()}/v1/logs`;

/** A spool in which a run that found no collector has left `count` records. */
async function leftBehind(count, options) {
  const directory = join(tempDir(), "spool");
  const { stderr } = await runScript(script(await deadUrl(), { directory }, `burst(${count})`, options));
  expect(stderr).toContain(`left ${count} of its records in the spool for the next run`);
  return directory;
}

async function recover(directory) {
  const receiver = await startReceiver();
  const { account } = await logTo(otlpSink({ url: receiver.url, spool: { directory } }));
  await flush(PATIENT);
  return { logs: receiver.logs, account: account() };
}

it("hands an ended run's records to the next, under the name they were logged with", async () => {
  const directory = await leftBehind(20_000, { serviceName: "earlier" });
  const receiver = await startReceiver();
  expect(await runScript(script(receiver.url, { directory }, ""))).toMatchObject({ code: 0, stderr: "" });
  expect(numbers(receiver.logs)).toEqual(range(20_000));
  expect(receiver.logs[0].resource["service.name"]).toBe("earlier");
  expect(readdirSync(directory)).toEqual([]);
});

it("keeps its files private and free of credentials", async () => {
  const directory = await leftBehind(5, { headers: { authorization: "Bearer hunter22" } });
  const [segment] = segmentsIn(directory);
  expect([directory, dirname(segment), segment].map((path) => statSync(path).mode & 0o777)).toEqual([
    0o700, 0o700, 0o600,
  ]);
  expect(readFileSync(segment, "latin1")).not.toContain("hunter22");
});

it("survives kill -9, and leaves a living process's records alone", async () => {
  const directory = tempDir();
  const { child, exited } = startScript(
    script(await deadUrl(), { directory }, "burst(500); setInterval(() => {}, 1000)"),
  );
  await vi.waitFor(() => expect(segmentsIn(directory).join()).toMatch(/-500\.v1\.seg$/), 20_000);
  const receiver = await startReceiver();
  await runScript(script(receiver.url, { directory }, ""));
  expect(receiver.logs).toEqual([]);
  child.kill("SIGKILL");
  await exited;
  expect(numbers((await recover(directory)).logs)).toEqual(range(500));
});

it("sends nothing twice when three processes recover one folder", async () => {
  const directory = tempDir();
  const env = { OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: "10" };
  await runScript(script(await deadUrl(), { directory }, "burst(3000)"), { env });
  const receiver = await startReceiver();
  await Promise.all(
    range(3).map((index) =>
      runScript(script(receiver.url, { directory }, "burst(10); await flush({ timeoutMs: 30_000 })"), {
        env: { FIRST: 3000 + 10 * index },
      }),
    ),
  );
  expect(numbers(receiver.logs)).toEqual(range(3030));
});

it("takes over from another container only once that has fallen silent", async () => {
  const directory = await leftBehind(5);
  const foreign = join(directory, "1234abcd-1-99-0123456789ab");
  renameSync(dirname(segmentsIn(directory)[0]), foreign);
  const { logs } = await recover(directory);
  expect(logs).toEqual([]);
  utimesSync(foreign, new Date(0), new Date(0));
  await vi.waitFor(() => expect(numbers(logs)).toEqual(range(5)), 20_000);
});

it.each([
  ["a torn tail", (path) => truncateSync(path, statSync(path).size - 10), 970, 999],
  ["a changed byte", (path) => writeFileSync(path, readFileSync(path).fill(0xee, 30_000, 30_001)), 400, 700],
  ["an emptied file", (path) => truncateSync(path), 0, 0],
  ["noise at the end", (path) => appendFileSync(path, "noise"), 1000, 1000],
])("counts what %s costs, and sends the rest", async (_name, damage, least, most) => {
  const directory = await leftBehind(1000);
  damage(segmentsIn(directory)[0]);
  const { logs, account } = await recover(directory);
  expect(logs.length).toBeGreaterThanOrEqual(least);
  expect(logs.length).toBeLessThanOrEqual(most);
  expect(numbers(logs)).toEqual(range(logs.length));
  expect(account).toMatchObject({ accepted: 1000, delivered: logs.length, queued: 0 });
});

it("holds far more than memory does, up to its cap, and then uses memory", async () => {
  const [directory, port] = [tempDir(), await closedPort()];
  const sink = otlpSink({
    url: `http://127.0.0.1:${port}/v1/logs`,
    maxQueueBytes: 200_000,
    spool: { directory, maxBytes: 2_000_000 },
  });
  const { burst, account, warnings } = await logTo(sink);
  burst(50_000);
  const onDisk = segmentsIn(directory).reduce((sum, path) => sum + statSync(path).size, 0);
  expect(onDisk).toBeGreaterThan(1_900_000);
  expect(onDisk).toBeLessThanOrEqual(2_000_000);
  expect(warnings[0]).toContain("it has reached spool.maxBytes");
  const { queued } = account();
  const receiver = await startReceiver({ port });
  await flush(PATIENT);
  expect(numbers(receiver.logs)).toEqual(range(queued));
  expect(segmentsIn(directory)).toEqual([]);
});

it("degrades to memory when the disk takes nothing", async () => {
  const blocked = join(tempDir(), "file");
  writeFileSync(blocked, "");
  const receiver = await startReceiver();
  const { burst, warnings } = await logTo(
    otlpSink({ url: receiver.url, spool: { directory: join(blocked, "spool") } }),
  );
  burst(100);
  await flush(PATIENT);
  expect(numbers(receiver.logs)).toEqual(range(100));
  expect(warnings).toEqual([expect.stringContaining("records wait in memory: ENOTDIR")]);
});

it("reads the stored fixture of format 1, and touches no file that is not a segment of its own", async () => {
  const directory = tempDir();
  cpSync(join(ROOT, "test/fixtures/spool-1"), directory, { recursive: true });
  const foreign = [join(directory, "notes.txt"), segmentsIn(directory)[0].replace(".v1.", ".v2.")];
  for (const path of foreign) writeFileSync(path, "keep");
  const { logs, account } = await recover(directory);
  expect(numbers(logs)).toEqual(range(40));
  expect(logs[0]).toMatchObject({
    scope: "shop",
    body: "größe",
    resource: { "service.name": "fixture" },
    attributes: { nested: { ok: true } },
  });
  expect(account.dropped).toEqual({});
  expect(foreign.map((path) => readFileSync(path, "utf8"))).toEqual(["keep", "keep"]);
});
