import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { startReceiver } from "./receiver.ts";

const SPANLOG = `
  import { getLogger } from "spanlog";
  import { start } from "spanlog/sdk";
  const started = start();
  getLogger("bench").info("ready", { port: 8080 });`;

/** Whole programs that deliver one record, but for the first. */
export const PROGRAMS = {
  "An empty program": "",
  "`start()`, one record, `shutdown()`": `${SPANLOG} await started.shutdown();`,
  "The same, left to deliver at exit": SPANLOG,
  "sdk-logs with its protobuf exporter": `
    import { OTLPLogExporter } from "@opentelemetry/exporter-logs-otlp-proto";
    import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
    const provider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter() })] });
    provider.getLogger("bench").emit({ severityNumber: 9, body: "ready", attributes: { port: 8080 } });
    await provider.shutdown();`,
};

/** Milliseconds from a program's spawning to its end. */
export async function lifetimeMs(source: string): Promise<number> {
  const receiver = await startReceiver();
  const env = { ...process.env, OTEL_EXPORTER_OTLP_ENDPOINT: new URL(receiver.url).origin };
  const began = performance.now();
  try {
    const cwd = join(import.meta.dirname, "../..");
    await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", source], { cwd, env });
    const ms = performance.now() - began;
    if (receiver.close() !== (source ? 1 : 0)) throw new Error(`the record did not arrive from:${source}`);
    return ms;
  } finally {
    receiver.close();
  }
}
