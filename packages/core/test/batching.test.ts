import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import { batchingSink, flush, shutdown, stats } from "../src/index.ts";
import { setUp } from "./support.ts";

const PATIENT = { timeoutMs: 20_000 };
const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);
const account = () => stats().sinks[0];
const failure = (code) => Object.assign(new Error(code), { code });

/** `answer(numbers, attempt, options)` throws, or waits, to decide a batch's fate. */
function setUpBatching(options, answer = () => {}) {
  const [attempts, batches] = [[], []];
  async function send(records, sendOptions) {
    const numbers = records.map((record) => record.attributes.n);
    await answer(numbers, attempts.push(numbers), sendOptions);
    batches.push(numbers);
  }
  const { log, warnings } = setUp({ sinks: [batchingSink({ send, intervalMs: 60_000, ...options })] });
  let n = 0;
  const burst = (count, level = "info") => range(count).forEach(() => void log[level]("record", { n: n++ }));
  return { burst, attempts, batches, warnings, arrived: () => batches.flat().toSorted((a, b) => a - b) };
}

it("sends a batch when it is full, and the rest at a flush, one call at a time", async () => {
  let running = 0;
  const { burst, batches } = setUpBatching({ batchSize: 3 }, async () => {
    running++;
    await sleep(5);
    if (running-- > 1) batches.push("overlap");
  });
  burst(7);
  await vi.waitFor(() => expect(batches).toEqual([range(3), range(3, 3)]), 10_000);
  await sleep(30);
  expect(account().queued).toBe(1);
  await flush();
  expect(batches.at(-1)).toEqual([6]);
});

it("sends a batch that has waited for intervalMs, each time", async () => {
  const { burst, batches } = setUpBatching({ intervalMs: 20 });
  for (const round of [1, 2]) {
    burst(2);
    await vi.waitFor(() => expect(batches).toHaveLength(round), 10_000);
  }
});

it("retries a failure, and counts one that is permanent", async () => {
  const isPermanent = ({ code }) => code === "INVALID";
  const { burst, attempts, warnings } = setUpBatching({ batchSize: 2, isPermanent }, (numbers, attempt) => {
    if (attempt === 1 || numbers[0] === 2) throw failure(attempt === 1 ? "BUSY" : "INVALID");
  });
  burst(6);
  await flush(PATIENT);
  expect(attempts.map(([first]) => first)).toEqual([0, 0, 2, 4]);
  expect(account()).toEqual({ name: "batching", accepted: 6, delivered: 4, queued: 0, dropped: { refused: 2 } });
  expect(warnings).toEqual(['spanlog: sink "batching" has dropped 2 records (refused): INVALID']);
});

it("aborts a send that outlasts timeoutMs, and tries again", async () => {
  const hang = (_, attempt, { signal }) => attempt === 1 && sleep(60_000, undefined, { signal }).finally(onAbort);
  const onAbort = vi.fn();
  const { burst, batches } = setUpBatching({ timeoutMs: 20 }, hang);
  burst(2);
  await flush(PATIENT);
  expect([batches, onAbort.mock.calls.length, account().delivered]).toEqual([[[0, 1]], 1, 2]);
});

describe("in a full queue", () => {
  async function fill() {
    let isDown = true;
    const result = setUpBatching({ maxQueueBytes: 100_000 }, () => isDown && Promise.reject(failure("ECONNREFUSED")));
    result.burst(1, "error");
    result.burst(4999);
    const recover = () => {
      isDown = false;
      return flush(PATIENT);
    };
    return { ...result, recover, held: account().queued };
  }

  it("the newest records are dropped", async () => {
    const { held, recover, arrived } = await fill();
    await recover();
    expect(held).toBeGreaterThan(50);
    expect(arrived()).toEqual(range(held));
    expect(account().dropped).toEqual({ queue_full: 5000 - held });
  });

  it("an error takes the place of the oldest that are not errors", async () => {
    const { burst, held, recover, arrived } = await fill();
    burst(20, "error");
    await recover();
    expect(arrived()).toEqual(expect.arrayContaining([0, held - 1, ...range(20, 5000)]));
    expect(arrived()).not.toContain(1);
    expect(account().dropped).toEqual({ queue_full: 5020 - arrived().length });
  });
});

describe("a record that always fails", () => {
  const refuseFive = (numbers) => numbers.includes(5) && Promise.reject(failure("ODD"));

  it("holds up no other, is named in a warning, and is not waited for", async () => {
    const { burst, arrived, warnings } = setUpBatching({ batchSize: 8 }, refuseFive);
    burst(16);
    await vi.waitFor(
      () => expect(warnings).toEqual([expect.stringMatching(/keeps retrying a record .*: ODD/)]),
      20_000,
    );
    expect(arrived()).toEqual(range(16).filter((n) => n !== 5));
    burst(1);
    const timer = sleep(4000, "waited", { ref: false });
    expect(await Promise.race([flush(), timer])).toBeUndefined();
    expect(account()).toEqual({ name: "batching", accepted: 17, delivered: 16, queued: 1, dropped: {} });
  });
});

describe("flush", () => {
  const absent = () => Promise.reject(failure("ECONNREFUSED"));

  it("gives up after a few attempts where nothing listens, and after one once that is known", async () => {
    const { burst, attempts } = setUpBatching({}, absent);
    burst(1);
    await flush();
    expect(attempts).toHaveLength(3);
    await flush();
    expect([attempts.length, account().queued]).toEqual([4, 1]);
  });

  it("goes on trying when it is given a time", async () => {
    const { burst, batches } = setUpBatching({}, (_, attempt) => attempt < 6 && absent());
    burst(1);
    await flush(PATIENT);
    expect(batches).toEqual([[0]]);
  });
});

it("closes after its last delivery, and counts what shutdown could not wait for", async () => {
  const close = vi.fn();
  const { burst, warnings } = setUpBatching(
    { close, batchSize: 2 },
    (_, attempt, { signal }) => attempt > 1 && sleep(60_000, undefined, { signal }),
  );
  burst(5);
  await shutdown({ timeoutMs: 200 });
  await sleep(20);
  expect(close).toHaveBeenCalledOnce();
  expect(account()).toEqual({ name: "batching", accepted: 5, delivered: 2, queued: 0, dropped: { shutdown: 3 } });
  expect(warnings).toEqual([expect.stringContaining("lost 3 of 5 records (shutdown: 3)")]);
});

it.each([{}, { send: 1 }, { send() {}, batchSize: 0 }, { send() {}, flush() {} }])(
  "refuses the options %j",
  (options) => {
    expect(() => batchingSink(options)).toThrow(/^spanlog: /);
  },
);
