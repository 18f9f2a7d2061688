// A traced service without its sockets: requests that interleave, each a span with five records from three loggers.
// It writes its CPU time to descriptor 3.
import { writeSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { trace } from "@opentelemetry/api";
import { type Log, PATIENT_EXPORTER, ROOMY_BATCHES } from "./contender.ts";
import { SHAPES } from "./workloads.ts";

export interface TracedJob {
  readonly stack: keyof typeof STACKS;
  readonly url: string;
  readonly requests: number;
}

interface Stack {
  loggerOf(name: string): Pick<Log, "info">;
  finish(): Promise<unknown>;
}

const CONCURRENT_REQUESTS = 32;
const MESSAGES = ["request received", "query done", "cart priced", "query done", "request handled"];

const job: TracedJob = JSON.parse(process.argv[2] as string);
process.env.OTEL_EXPORTER_OTLP_ENDPOINT = new URL(job.url).origin;

async function startNodeSdk(exportsLogs: boolean): Promise<() => Promise<void>> {
  const { NodeSDK } = await import("@opentelemetry/sdk-node");
  const { BatchSpanProcessor } = await import("@opentelemetry/sdk-trace");
  const { BatchLogRecordProcessor } = await import("@opentelemetry/sdk-logs");
  const { OTLPTraceExporter } = await import("@opentelemetry/exporter-trace-otlp-proto");
  const { OTLPLogExporter } = await import("@opentelemetry/exporter-logs-otlp-proto");
  const logs = () => new BatchLogRecordProcessor({ exporter: new OTLPLogExporter(PATIENT_EXPORTER), ...ROOMY_BATCHES });
  const sdk = new NodeSDK({
    autoDetectResources: false,
    metricReaders: [],
    spanProcessors: [new BatchSpanProcessor({ exporter: new OTLPTraceExporter(PATIENT_EXPORTER), ...ROOMY_BATCHES })],
    logRecordProcessors: exportsLogs ? [logs()] : [],
  });
  sdk.start();
  return () => sdk.shutdown();
}

async function startSpanlog(options: import("spanlog/sdk").StartOptions): Promise<Stack> {
  const stopSdk = options.tracing ? undefined : await startNodeSdk(false);
  const { shutdown } = (await import("spanlog/sdk")).start(options);
  const { getLogger } = await import("spanlog");
  return { loggerOf: getLogger, finish: () => Promise.all([shutdown({ timeoutMs: 120_000 }), stopSdk?.()]) };
}

const STACKS = {
  "NodeSDK, no logging": async () => ({ loggerOf: () => ({ info() {} }), finish: await startNodeSdk(false) }),
  "NodeSDK, start()": () => startSpanlog({}),
  "NodeSDK, start({ spanEvents: false })": () => startSpanlog({ spanEvents: false }),
  "start({ tracing: true })": () => startSpanlog({ tracing: true }),
  async "NodeSDK, pino, instrumentation-pino, sdk-logs"() {
    const stopSdk = await startNodeSdk(true);
    const { loggerOf, flush } = (await import("../peers/instrumented-pino.ts")).instrumentedPino();
    return { loggerOf, finish: () => Promise.all([flush(), stopSdk()]) };
  },
} satisfies Record<string, () => Promise<Stack>>;

const { loggerOf, finish }: Stack = await STACKS[job.stack]();
const loggers = ["http", "db", "cart"].map(loggerOf);
const tracer = trace.getTracer("bench");
let started = 0;

async function serve(): Promise<void> {
  while (started < job.requests) {
    const request = started++;
    await tracer.startActiveSpan("GET /orders/:id", { attributes: { "http.route": "/orders/:id" } }, async (span) => {
      for (const [step, message] of MESSAGES.entries()) {
        loggers[step % 3]?.info(message, SHAPES[step % 3]?.(5 * request + step));
        await nextTurn();
      }
      span.end();
    });
  }
}

const before = process.cpuUsage();
await Promise.all(Array.from({ length: CONCURRENT_REQUESTS }, serve));
await finish();
const { user, system } = process.cpuUsage(before);
writeSync(3, String(user + system));
process.exit();
