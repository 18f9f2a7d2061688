import { appendFileSync } from "node:fs";
import { trace } from "@opentelemetry/api";
import { type DrainContext, log as evlog, initLogger, type WideEvent } from "evlog";
import { sendBatchToOTLP } from "evlog/otlp";
import { createDrainPipeline } from "evlog/pipeline";
import type { Contender, Log, Setup } from "../logging/contender.ts";

const ROOMY_PIPELINE = { batch: { size: 512 }, maxBufferSize: 4_000_000 };
/** By default evlog sends each event twice: as attributes, and as JSON in the body. */
const LEAN_EXPORT = { recordShape: "compact", timeout: 120_000 } as const;

function eventOf(message: string, attributes?: object): Record<string, unknown> {
  const ids = trace.getActiveSpan()?.spanContext();
  return { message, traceId: ids?.traceId, spanId: ids?.spanId, ...attributes };
}

const log: Log = {
  info: (message, attributes) => evlog.info(eventOf(message, attributes)),
  error: (message, error) => evlog.error(eventOf(message, { error })),
  debug() {},
  with() {
    throw new Error("evlog binds attributes only to a wide event");
  },
};

/** Each call is one event, which goes through evlog's own batching to `deliver`. Like the other peers, it redacts nothing. */
function contender({ isTuned }: Setup, deliver: (events: WideEvent[]) => void | Promise<void>): Contender {
  const pipeline = createDrainPipeline<DrainContext>(isTuned ? ROOMY_PIPELINE : {});
  const drain = pipeline((batch) => deliver(batch.map(({ event }) => event)));
  initLogger({ env: { service: "bench" }, silent: true, pretty: false, redact: false, drain });
  return { log, finish: () => drain.flush() };
}

export function toOtlp(setup: Setup): Contender {
  const config = { endpoint: new URL(setup.url).origin, ...(setup.isTuned && LEAN_EXPORT) };
  return contender(setup, (events) => sendBatchToOTLP(events, config));
}

/** What evlog's file drain does, to a file whose name the benchmark chooses. */
export const toFile = (setup: Setup): Contender =>
  contender(setup, (events) =>
    appendFileSync(setup.file, `${events.map((event) => JSON.stringify(event)).join("\n")}\n`),
  );
