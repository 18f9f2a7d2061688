// A thousand concurrent requests at level info, of which ten fail. Run it with `npm run example:volume`.
import { setTimeout as sleep } from "node:timers/promises";
import { context, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { TracerProvider } from "@opentelemetry/sdk-trace";
import { configure, getLogger, keepTraces, memorySink, prettyFormat } from "spanlog";

context.setGlobalContextManager(new AsyncLocalStorageContextManager());
trace.setGlobalTracerProvider(new TracerProvider());

const exported = memorySink();
configure({ level: "info", sinks: [exported], filters: [keepTraces({ ratio: 0.1 })] });
const log = getLogger("checkout");

async function handle(order: number): Promise<void> {
  log.debug("cart loaded", { order, items: 1 + (order % 4) });
  await sleep(Math.random() * 20);
  log.debug("calling the bank", { order, attempt: 1 });
  await sleep(Math.random() * 20);
  if (order % 100 === 0) log.error("charge failed", { order });
  else log.info("order placed", { order });
}

const tracer = trace.getTracer("example");
const requests = Array.from({ length: 1000 }, (_, order) =>
  tracer.startActiveSpan("POST /orders", (span) => handle(order).finally(() => span.end())),
);
await Promise.all(requests);

const { records } = exported;
const count = (level: string): number => records.filter((record) => record.level === level).length;
console.log(`error: ${count("error")} of 10 exported`);
console.log(`debug: ${count("debug")} of 2000 exported, those of the failed traces`);
console.log(`info:  ${count("info")} of 990 exported, those of one trace in ten\n\nOne failed trace:`);
const failed = records.find((record) => record.level === "error");
const format = prettyFormat();
for (const record of records) if (record.traceId === failed?.traceId) console.log(format(record));
