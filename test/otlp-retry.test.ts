import { flush, shutdown } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { afterEach, describe, expect, it, vi } from "vitest";
import { logTo, numbers, range } from "./support/numbered.ts";
import { schema } from "./support/otlp-schema.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";

const PATIENT = { timeoutMs: 30_000 };
const padding = (bytes) => ({ padding: "x".repeat(bytes) });
/** A google.rpc.Status with a short message. */
const rpcStatus = (message) => Buffer.from([0x08, 3, 0x12, message.length, ...Buffer.from(message)]);

async function setUp(receiverOptions, sinkOptions) {
  const receiver = await startReceiver(receiverOptions);
  return { receiver, ...(await logTo(otlpSink({ url: receiver.url, ...sinkOptions }))) };
}

describe("failures that are retried", () => {
  it.each([429, 502, 503, 504])("status %i", async (status) => {
    const { receiver, burst, account } = await setUp({ script: ({ index }) => (index < 2 ? { status } : undefined) });
    burst(100);
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(100));
    expect(account()).toEqual({ name: "otlp", accepted: 100, delivered: 100, queued: 0, dropped: {} });
  });

  it("a refused connection, for as long as it takes", async () => {
    const port = await closedPort();
    const { burst, account } = await logTo(otlpSink({ url: `http://127.0.0.1:${port}/v1/logs` }));
    burst(5000);
    await flush();
    expect(account()).toMatchObject({ queued: 5000 });
    const receiver = await startReceiver({ port });
    await vi.waitFor(() => expect(account().delivered).toBe(5000), 20_000);
    expect(numbers(receiver.logs)).toEqual(range(5000));
  });

  it("a reset in mid-body", async () => {
    const { receiver, burst } = await setUp({ reset: (index) => index < 6 });
    burst(2000, padding(500));
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(2000));
  });

  it("a request that hangs", async () => {
    const { receiver, burst } = await setUp({ script: ({ index }) => index === 0 && "hang" }, { timeoutMs: 1000 });
    burst(10);
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(10));
  });

  it.each([
    [429, () => "1"],
    [503, () => new Date(Date.now() + 2000).toUTCString()],
  ])("status %i no sooner than Retry-After says, even for a flush", async (status, retryAfter) => {
    const script = ({ index }) => index === 0 && { status, headers: { "retry-after": retryAfter() } };
    const { receiver, burst } = await setUp({ script });
    burst(10);
    await flush({ timeoutMs: 300 });
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(10));
    expect(receiver.requests[1].at - receiver.requests[0].at).toBeGreaterThan(950);
  });

  it("with pauses that grow", async () => {
    const { receiver, burst } = await setUp({ script: ({ index }) => index < 5 && { status: 503 } });
    burst(1);
    await vi.waitFor(() => expect(receiver.logs).toHaveLength(1), 20_000);
    expect(receiver.requests[5].at - receiver.requests[4].at).toBeGreaterThan(750);
  });
});

describe("refusals", () => {
  it.each([400, 401, 404, 500])("status %i is counted, not retried, and explained once", async (status) => {
    const script = ({ headers }) => ({ status, body: rpcStatus(`no such key: ${headers.authorization.slice(7)}`) });
    const { receiver, burst, account, warnings } = await setUp(
      { script },
      { headers: { Authorization: "Bearer hunter22" } },
    );
    for (let round = 0; round < 3; round++) {
      burst(10);
      await flush(PATIENT);
    }
    expect(receiver.requests).toHaveLength(3);
    expect(account()).toMatchObject({ delivered: 0, dropped: { refused: 30 } });
    await shutdown();
    expect(warnings).toHaveLength(2);
    expect(warnings[0]).toContain(`${receiver.url} answered ${status} "no such key: [redacted]"`);
    expect(warnings[1]).toBe('spanlog: sink "otlp" lost 30 of 30 records (refused: 30)');
  });

  it("partial success counts the rejected records", async () => {
    const body = schema.logsResponse
      .encode({ partialSuccess: { rejectedLogRecords: 3, errorMessage: "too old" } })
      .finish();
    const { receiver, burst, account, warnings } = await setUp({ script: () => ({ body }) });
    burst(10);
    await flush(PATIENT);
    expect(receiver.requests).toHaveLength(1);
    expect(account()).toMatchObject({ delivered: 7, dropped: { rejected: 3 } });
    expect(warnings[0]).toContain("too old");
  });

  it("a huge or senseless reply does no harm", async () => {
    const replies = [
      { body: Buffer.alloc(16 << 20, 0xff) },
      { status: 400, body: Buffer.alloc(16 << 20, 0x1b), headers: { "content-type": "text/plain" } },
    ];
    const { burst, account, warnings } = await setUp({ script: ({ index }) => replies[index] });
    for (const _ of replies) {
      burst(1);
      await flush(PATIENT);
    }
    expect(account()).toMatchObject({ delivered: 1, dropped: { refused: 1 } });
    expect(warnings[0].length).toBeLessThan(2500);
    expect(warnings[0]).not.toContain("\x1b");
  });
});

describe("a limit on the body", () => {
  const tooLarge = { 413: { status: 413 }, 400: { status: 400, body: rpcStatus("http: request body too large") } };

  it.each([
    [1_000_000, 413],
    [100_000, 413],
    [100_000, 400],
  ])("of %i bytes, told by status %i, costs none of 400 records of 8 KB", async (limit, status) => {
    const { receiver, burst } = await setUp({ script: ({ body }) => body.length > limit && tooLarge[status] });
    burst(400, padding(8000));
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(400));
    receiver.requests.length = 0;
    burst(400, padding(8000));
    await flush(PATIENT);
    expect(receiver.logs).toHaveLength(800);
    expect(Math.max(...receiver.requests.map((request) => request.bytes))).toBeLessThanOrEqual(limit);
  });

  it("costs only the record that is over it by itself", async () => {
    const { receiver, log, burst, account } = await setUp({
      script: ({ body }) => body.length > 50_000 && tooLarge[413],
    });
    burst(50);
    log.child("other").info("huge", padding(60_000));
    burst(50);
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(100));
    expect(account().dropped).toEqual({ too_large: 1 });
  });
});

describe("flush", () => {
  afterEach(() => void vi.useRealTimers());

  it("covers batches in flight, for each of several callers", async () => {
    const { burst, account } = await setUp({ script: () => ({ delayMs: 200 }) });
    burst(10);
    const first = flush(PATIENT).then(account);
    const second = flush(PATIENT).then(account);
    for (const seen of await Promise.all([first, second])) expect(seen).toMatchObject({ delivered: 10, queued: 0 });
  });

  it("ends although records keep coming", async () => {
    const { burst, account } = await setUp({ script: () => ({ delayMs: 400 }) });
    const timer = setInterval(() => burst(1), 5);
    burst(10);
    await flush({ timeoutMs: 3_600_000 });
    clearInterval(timer);
    expect(account().delivered).toBeGreaterThanOrEqual(10);
  });

  it("works, and retries, under fake timers", async () => {
    const { receiver, burst } = await setUp({ script: ({ index }) => index === 0 && { status: 503 } });
    vi.useFakeTimers();
    burst(10);
    await flush(PATIENT);
    expect(numbers(receiver.logs)).toEqual(range(10));
  });
});

it("keeps several requests in flight", async () => {
  const { promise: enoughArrived, resolve } = Promise.withResolvers();
  const script = ({ index }) => (index === 3 ? resolve() : enoughArrived);
  const { receiver, burst } = await setUp({ script });
  burst(3000, padding(1000));
  await flush(PATIENT);
  expect(numbers(receiver.logs)).toEqual(range(3000));
});
