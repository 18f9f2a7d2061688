import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { describe, expect, it } from "vitest";
import { logTo, numbers, range } from "./support/numbered.ts";
import { decodeRequest, logsOf, schema } from "./support/otlp-schema.ts";
import { startReceiver } from "./support/receiver.ts";
import { eventually } from "./support/sinks.ts";

const PATIENT = { timeoutMs: 30_000 };
const answer = (status, body) => ({ status, body, headers: { "content-type": "text/plain" } });

async function setUp(script) {
  const receiver = await startReceiver({ script });
  return { receiver, ...(await logTo(otlpSink({ url: receiver.url }))) };
}

it("puts at most 2,000 records in a request", async () => {
  const counts = [];
  const { burst } = await setUp(({ body }) => void counts.push(logsOf(decodeRequest("logs", body)).length));
  burst(5000);
  await flush(PATIENT);
  expect(counts.toSorted()).toEqual([1000, 2000, 2000]);
});

it.each([
  [503, "grpc: received message larger than max (4616788 vs. 4194304)"],
  [500, "the request body is too large"],
  [400, "Payload exceeds the limit"],
  [503, "something went wrong"],
])("gets under a limit on the body that is told by %i and %j", async (status, message) => {
  const { receiver, burst, account } = await setUp(({ body }) => body.length > 60_000 && answer(status, message));
  burst(1000, { text: "x".repeat(100) });
  await flush(PATIENT);
  expect(numbers(receiver.logs)).toEqual(range(1000));
  expect(account().dropped).toEqual({});
});

describe("a 400 about one record", () => {
  it.each([
    "attribute value length exceeds 200",
    "entry with timestamp 1 ignored, reason: structured metadata too large",
    "log line body is too long",
  ])("is not sent again, and later batches keep their size (%s)", async (message) => {
    const { receiver, log, burst, account } = await setUp(({ body }) => body.includes("ODD") && answer(400, message));
    burst(9);
    log.info("ODD");
    await flush(PATIENT);
    burst(1500);
    await flush(PATIENT);
    expect(receiver.requests).toHaveLength(2);
    expect(account()).toEqual({ name: "otlp", accepted: 1510, delivered: 1500, queued: 0, dropped: { refused: 10 } });
  });
});

it("delivers all around a record that always fails, and that one when it can", async () => {
  let isStuck = true;
  const { receiver, log, burst, account } = await setUp(
    ({ body }) => isStuck && body.includes("ODD") && { status: 503 },
  );
  burst(20);
  log.info("ODD");
  burst(20);
  let count = 40;
  await eventually(() => {
    // Only a batch that gets through shows that the receiver is up.
    if (receiver.logs.length === 0) log.info("later", { n: count++ });
    expect(numbers(receiver.logs)).toEqual(range(count));
  });
  await eventually(() => expect(account().queued).toBe(1));
  isStuck = false;
  await flush(PATIENT);
  expect(account()).toEqual({ name: "otlp", accepted: count + 1, delivered: count + 1, queued: 0, dropped: {} });
});

it("shows the warning of a partial success that rejects nothing", async () => {
  const body = schema.logsResponse.encode({ partialSuccess: { errorMessage: "this key is deprecated" } }).finish();
  const { burst, account, warnings } = await setUp(() => ({ body }));
  burst(3);
  await flush(PATIENT);
  expect(account().delivered).toBe(3);
  expect(warnings).toEqual([expect.stringContaining('took a batch, with the warning "this key is deprecated"')]);
});
