// Prints where the real backends show what the shop sent them.
import { setTimeout } from "node:timers/promises";
import type { Stack } from "../../test/backends/harness/stack.ts";

/** The Collector forwards after it has answered, and VictoriaLogs shows a record about a second after that. */
async function findFailedTrace({ victoriaLogs }: Stack): Promise<string> {
  for (let attempt = 0; attempt < 150; attempt++) {
    const [record] = await victoriaLogs.query('"charge failed"');
    if (record?.trace_id) return record.trace_id;
    await setTimeout(200);
  }
  throw new Error("the failed order's records did not reach VictoriaLogs");
}

export async function printAddresses(stack: Stack): Promise<void> {
  const { endpoint, victoriaLogs, jaeger, prometheus } = stack;
  const traceId = await findFailedTrace(stack);
  const page = `${victoriaLogs.url}/select/vmui/`;
  console.log(`
The failed order's trace is ${traceId}.

All records, in VictoriaLogs  ${page}
That trace's records          ${page}#/?query=trace_id:${traceId}
Its spans, in Jaeger          ${jaeger.traceUrl(traceId)}?prettyPrint=true
The volume, in Prometheus     ${prometheus.url}/api/v1/query?query=last_over_time(spanlog_records_total[1d])

Jaeger and Prometheus answer in JSON, because their Go modules come without their web pages.
To send more, set OTEL_EXPORTER_OTLP_ENDPOINT=${endpoint}. Press Ctrl+C to stop.`);
}
