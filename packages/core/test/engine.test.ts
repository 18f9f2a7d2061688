// The engine's decisions, seen from transports that follow a script.
import { setTimeout as sleep } from "node:timers/promises";
import { context } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { expect, it, onTestFinished, vi } from "vitest";
import { flush, shutdown, stats } from "../src/index.ts";
import { DELIVERED, drainAndEnd, EntryEncoder, IN_SINK, monotonicNow, queuedSink } from "../src/internal.ts";
import { setUp } from "./support.ts";

const clock = vi.hoisted(() => ({ aheadMs: 0 }));
vi.mock("../src/base/clock.ts", async (original) => ({
  ...(await original()),
  monotonicNow: () => performance.now() + clock.aheadMs,
}));

const PATIENT = { timeoutMs: 20_000 };
const TOO_LARGE = { kind: "too-large", explanation: "too large" };
const setback = (cause) => ({ kind: "retry", cause, explanation: cause });
const numbersOf = (body) => body.map(({ entry }) => Number(entry.message));
const account = () => stats().sinks[0];

function setUpEngine(transport, plan = {}) {
  const defaults = {
    encoder: new EntryEncoder(),
    maxBytes: 1e7,
    batchBytes: Infinity,
    linger: 60_000,
    tooSlow: "slow",
  };
  const { log } = setUp({ sinks: [queuedSink("test", {}, (engine) => engine({ ...defaults, transport, ...plan }))] });
  onTestFinished(() => shutdown({ timeoutMs: 1 }));
  let n = 0;
  return (count, level = "info", attributes = {}) => {
    for (let left = count; left > 0; left--) log[level](String(n++), attributes);
  };
}

/** How many requests `count` more records take. */
async function requestsFor(burst, count, send) {
  send.mockClear();
  burst(count);
  await flush(PATIENT);
  return send.mock.calls.length;
}

it("makes batches smaller after a refusal of their size, and larger again in time", async () => {
  let most = 30;
  const send = vi.fn(async (body) => (body.length > most ? TOO_LARGE : DELIVERED));
  const burst = setUpEngine({ send });
  await requestsFor(burst, 100, send);
  most = Infinity;
  expect(await requestsFor(burst, 100, send)).toBeGreaterThan(3);
  for (let round = 0; round < 3; round++) {
    clock.aheadMs += 15_000;
    await requestsFor(burst, 1, send);
  }
  expect(await requestsFor(burst, 100, send)).toBe(1);
});

it("keeps the size of batches when one record was the trouble", async () => {
  const send = vi.fn(async (body) => (numbersOf(body).includes(0) ? TOO_LARGE : DELIVERED));
  const burst = setUpEngine({ send });
  await requestsFor(burst, 16, send);
  expect([await requestsFor(burst, 100, send), account().dropped]).toEqual([1, { too_large: 1 }]);
});

it("sends one request at a time while the receiver fails", async () => {
  const send = vi.fn(async () => setback("throttled"));
  setUpEngine({ send }, { batchRecords: 1, maxInFlight: 8 })(8);
  await vi.waitFor(() => expect(send.mock.calls.length).toBeGreaterThan(7), { interval: 1 });
  send.mockClear().mockImplementation(() => new Promise(() => {}));
  await flush({ timeoutMs: 200 });
  expect(send).toHaveBeenCalledOnce();
});

it("does not count a batch again whose answer comes after shutdown", async () => {
  const { promise, resolve } = Promise.withResolvers();
  setUpEngine({ send: () => promise })(3);
  await shutdown({ timeoutMs: 20 });
  await sleep(20);
  resolve(DELIVERED);
  await sleep(20);
  expect(account()).toEqual({ name: "test", accepted: 3, delivered: 0, queued: 0, dropped: { shutdown: 3 } });
});

it("sends outside the caller's trace", async () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const seen = [];
  setUpEngine({ send: async () => seen.push(context.active().getValue(IN_SINK)) && DELIVERED })(1);
  await flush();
  expect(seen).toEqual([true]);
});

it("lets a stuck record give way in a full queue", async () => {
  const arrived = [];
  const send = async (body) =>
    numbersOf(body).includes(0) ? setback("failed") : arrived.push(...numbersOf(body)) && DELIVERED;
  const burst = setUpEngine({ send }, { batchRecords: 1, maxRecords: 2 });
  burst(2);
  await flush();
  burst(2);
  await flush();
  expect([arrived, account().queued, account().dropped]).toEqual([[1, 2, 3], 0, { queue_full: 1 }]);
});

it("makes no room for an error in a batch that is partly written", async () => {
  const written = [];
  let room = 1;
  function write(body, from) {
    const taken = numbersOf(body).slice(from, from + room);
    written.push(...taken);
    room -= taken.length;
    return from + taken.length === body.length ? DELIVERED : { ...setback("blocked"), sent: taken.length };
  }
  const burst = setUpEngine({ write }, { batchRecords: 3, maxRecords: 5 });
  burst(6);
  burst(1, "error");
  room = 100;
  await flush(PATIENT);
  expect([written, account().dropped]).toEqual([[0, 1, 2, 6], { queue_full: 3 }]);
});

it("does not sit out a pause of its own at exit", async () => {
  const send = vi.fn(async () => setback("failed"));
  setUpEngine({ send, sendAtExit: () => () => DELIVERED })(1);
  await flush({ timeoutMs: 500 });
  const failures = send.mock.calls.length;
  await vi.waitFor(() => expect(send.mock.calls.length).toBeGreaterThan(failures), { interval: 1, timeout: 10_000 });
  drainAndEnd(monotonicNow() + 150, () => {});
  expect(account().delivered).toBe(1);
});

it("takes its spool back, and is ready for another ending, when the process survives one", () => {
  const spool = { save() {}, adopt() {}, close() {}, release: vi.fn(), reclaim: vi.fn() };
  let outcome = setback("unreachable");
  setUpEngine({ send: async () => outcome, sendAtExit: () => () => outcome }, { spool })(2);
  drainAndEnd(monotonicNow() + 1000, () => expect(spool.release).toHaveBeenCalledOnce());
  expect([spool.reclaim.mock.calls.length, account().queued]).toEqual([1, 2]);
  outcome = DELIVERED;
  drainAndEnd(monotonicNow() + 1000, () => {});
  expect(account().delivered).toBe(2);
});
