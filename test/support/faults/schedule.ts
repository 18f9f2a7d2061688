// One seeded schedule of random faults over every sink at once, held to one contract.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { startScript } from "../child.ts";
import { FAILING_FS } from "../failing-fs.ts";
import { seededRandom } from "../random.ts";
import { everyDestination } from "./destinations.ts";

const childSource = (destinations) => `
  import { readdirSync } from "node:fs";
  import { batchingSink, flush, getLogger, shutdown, stats } from "spanlog";
  import { fileSink, journaldSink, stdoutSink, syslogSink } from "spanlog/node";
  import { httpSink, otlpSink } from "spanlog/otlp";
  import { start } from "spanlog/sdk";
  ${FAILING_FS}
  let [faults, arrived, refused, n] = [{}, {}, {}, 0];
  function receive(name, records) {
    if (faults[name] === "hang") return new Promise(() => {});
    if (faults[name] === "refuse") refused[name] = (refused[name] ?? 0) + records.length;
    if (faults[name]) throw new Error(faults[name]);
    (arrived[name] ??= []).push(...records.map((record) => record.attributes.n));
  }
  const logExporter = { export(records, done) { receive("otlp", records); done({ code: 0 }); }, async shutdown() {} };
  const sinks = [${Object.entries(destinations)
    .flatMap(([name, { sink }]) => (sink ? `((name) => (${sink}))("${name}")` : []))
    .join()}];
  start({ stdout: false, spanEvents: false, metrics: false, logExporter, sinks, onError() {} });
  const log = getLogger("test");
  process.on("message", async (step) => {
    failFs((faults = step.faults).file);
    for (let i = 0; i < step.count; i++) log[step.level]("record #" + n + "#", { n: n++, text: "x".repeat(step.size) });
    if (step.flushMs) await flush({ timeoutMs: step.flushMs });
    const { sinks } = stats();
    let usage;
    if (step.measures) {
      gc();
      await new Promise((done) => setTimeout(done, 100));
      gc();
      const { heapUsed, external } = process.memoryUsage();
      usage = { bytes: heapUsed + external, descriptors: readdirSync("/dev/fd").length };
    }
    process.send({ sinks, arrived, refused, usage });
    [arrived, refused] = [{}, {}];
  });
  process.on("disconnect", () => shutdown());
  process.send({});`;

const sum = (dropped) => Object.values(dropped).reduce((total, count) => total + count, 0);

/** At every moment: each sink has accepted every record, and each record is in one place in its account. */
function expectBalanced(sinks, logged) {
  for (const { name, accepted, delivered, queued, dropped } of sinks) {
    expect({ name, accepted, placed: delivered + queued + sum(dropped) }).toEqual({
      name,
      accepted: logged,
      placed: logged,
    });
  }
}

/** At the end: exactly the records counted as delivered have arrived, and each loss had a fault that justifies it. */
function expectTrue({ name, delivered, queued, dropped }, { arrived, refused, mayDrop, isOrdered, isOnce }) {
  expect({ name, queued, arrived: new Set(arrived).size }).toEqual({ name, queued: 0, arrived: delivered });
  expect(mayDrop, name).toEqual(expect.arrayContaining(Object.keys(dropped)));
  expect(dropped.refused ?? 0, name).toBe(refused);
  if (isOrdered || isOnce) expect(arrived.length, name).toBe(delivered);
  if (isOrdered)
    expect(
      arrived.find((n, index) => n < arrived[index - 1]),
      name,
    ).toBeUndefined();
}

/**
 * Starts a service with every sink. `run(steps)` logs bursts while faults come and go, `rest()` ends the faults and
 * gives the service's memory and descriptors, and `finish()` ends it and gives the accounts.
 */
export async function startFaultSchedule(seed) {
  const random = seededRandom(seed);
  const destinations = await everyDestination();
  const stdio = ["ignore", destinations.stdout.descriptor, "pipe", "ipc"];
  const { child, exited } = startScript(childSource(destinations), { stdio, flags: ["--expose-gc"] });
  const died = exited.then(({ stderr }) => [{ error: `the service ended: ${stderr}` }]);
  await Promise.race([once(child, "message"), died]);
  let logged = 0;

  async function step(order, faultOf) {
    for (const destination of Object.values(destinations)) {
      destination.fault = faultOf(destination);
      destination.apply?.();
    }
    const faults = Object.fromEntries(Object.entries(destinations).map(([name, { fault }]) => [name, fault]));
    child.send({ ...order, faults });
    const [reply] = await Promise.race([once(child, "message"), died]);
    if (reply.error) throw new Error(reply.error);
    for (const [name, numbers] of Object.entries(reply.arrived))
      for (const n of numbers) destinations[name].arrived.push(n);
    for (const [name, count] of Object.entries(reply.refused)) destinations[name].refused += count;
    logged += order.count;
    expect(reply.sinks.map(({ name }) => name).sort()).toEqual(Object.keys(destinations).sort());
    expectBalanced(reply.sinks, logged);
    return reply;
  }

  // A fault lasts five steps on average, and a destination is well for half of the time.
  const nextFault = ({ fault, faults }) => (random() < 0.8 ? fault : faults[Math.floor(random() * 2 * faults.length)]);
  const rest = () => step({ count: 0, flushMs: 30_000, measures: true }, () => undefined);
  return {
    async run(steps, pauseMs = 20) {
      for (let left = steps; left > 0; left--) {
        const [count, size] = [Math.floor(random() * 150), Math.floor(random() * 300)];
        await step({ count, size, level: random() < 0.1 ? "error" : "info", flushMs: random() < 0.2 && 30 }, nextFault);
        await sleep(random() * pauseMs);
      }
    },
    rest: async () => (await rest()).usage,
    async finish() {
      const { sinks } = await rest();
      child.disconnect();
      await once(child, "exit");
      expect(child.exitCode).toBe(0);
      await sleep(100);
      destinations.file.collect();
      for (const account of sinks) expectTrue(account, destinations[account.name]);
      return Object.fromEntries(sinks.map((account) => [account.name, account]));
    },
  };
}
