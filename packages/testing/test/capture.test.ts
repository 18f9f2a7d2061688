import { once } from "node:events";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT_CONTEXT } from "@opentelemetry/api";
import { configure, getLogger, memorySink } from "@spanlog/core";
import { aroundEach, describe, expect, it, onTestFinished } from "vitest";
import { routing } from "../../core/src/config/routing.ts";
import { capturedLogs, captureLogs } from "../src/index.ts";

const log = getLogger("shop");
const messages = (records) => records.map((record) => record.message);

function configured() {
  const sink = memorySink();
  configure({ sinks: [sink] });
  return sink.records;
}

describe("concurrent tests", () => {
  aroundEach((run) => captureLogs(run));
  const everyone = Promise.withResolvers();
  let arrived = 0;

  it.concurrent.for(["a", "b", "c", "d"])("%s sees its own records only", async (name, { expect }) => {
    log.info(`${name} before`);
    if (++arrived === 4) everyone.resolve();
    await everyone.promise;
    log.debug(`${name} after`);
    await sleep(1);
    expect(messages(capturedLogs())).toEqual([`${name} before`, `${name} after`]);
  });
});

it("captures every level, redacted, quietly, and leaves the rest of the program alone", async () => {
  const sunk = configured();
  const beside = sleep(1).then(() => {
    log.info("beside");
    log.debug("beside, below the level");
    return log.enabled("debug");
  });
  const records = await captureLogs(async () => {
    log.trace("inside", { password: "p" });
    log.in(ROOT_CONTEXT).error("in another context");
    expect(await beside).toBe(false);
  });
  expect(records).toMatchObject([{ attributes: { password: "[redacted]" } }, { message: "in another context" }]);
  expect(messages(sunk)).toEqual(["beside"]);
});

it("takes a level, and passes records on if asked", async () => {
  const sunk = configured();
  const logAll = () => ["debug", "info", "warn"].map((level) => log.log(level, level));
  expect(messages(await captureLogs(logAll, { level: "warn", passThrough: true }))).toEqual(["warn"]);
  expect(messages(sunk)).toEqual(["info", "warn"]);
});

it("nests, and outlasts configure", async () => {
  const outer = await captureLogs(async () => {
    configure({ level: "error", sinks: [] });
    log.info("outer");
    expect(messages(await captureLogs(() => log.info("inner")))).toEqual(["inner"]);
  });
  expect(messages(outer)).toEqual(["outer", "inner"]);
});

it("follows a server that the test started", async () => {
  const records = await captureLogs(async () => {
    const server = http.createServer((_request, response) => response.end(log.info("served")));
    onTestFinished(() => server.close());
    await once(server.listen(0, "127.0.0.1"), "listening");
    await fetch(`http://127.0.0.1:${server.address().port}`);
  });
  expect(messages(records)).toEqual(["served"]);
});

it("ends with its function, even one that throws", async () => {
  const sunk = configured();
  let late: Promise<void> | undefined;
  const failing = captureLogs(() => {
    late = sleep(1).then(() => log.info("late"));
    throw new Error("failed");
  });
  await expect(failing).rejects.toThrow("failed");
  expect(routing.taps.size).toBe(0);
  expect(await captureLogs(() => late)).toEqual([]);
  expect(messages(sunk)).toEqual(["late"]);
});

it("refuses misuse", async () => {
  expect(capturedLogs).toThrow("inside captureLogs()");
  await expect(captureLogs()).rejects.toThrow("must be a function");
  await expect(captureLogs(() => {}, { level: "loud" })).rejects.toThrow('got "loud"');
});
