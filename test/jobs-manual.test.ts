import { once } from "node:events";
import { stripTypeScriptTypes } from "node:module";
import { createInterface } from "node:readline";
import { expect, it } from "vitest";
import { samplesOf } from "./backends/support.ts";
import { jsonLines, runScript, startScript } from "./support/child.ts";
import { SPAN_ID, TRACE_ID } from "./support/correlated.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";

const sample = (heading) => stripTypeScriptTypes(samplesOf("jobs.md", "ts", heading)[0]);

it("runs the queue consumer: each message is a unit in its sender's trace, with its baggage", async () => {
  const { stdout, stderr } = await runScript(`${sample("A queue consumer")}
    import { context, propagation, trace } from "@opentelemetry/api";
    import { NodeSDK } from "@opentelemetry/sdk-node";
    import { InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace";
    import { configure, keepTraces } from "spanlog";
    import { stdoutSink } from "spanlog/node";
    const exporter = new InMemorySpanExporter();
    const spanProcessors = [new SimpleSpanProcessor({ exporter })];
    new NodeSDK({ spanProcessors, autoDetectResources: false, metricReaders: [], logRecordProcessors: [] }).start();
    configure({ sinks: [stdoutSink()], filters: [keepTraces({ ratio: 0 })] });
    async function* messages() {
      for (const to of ["good", "bad"]) {
        const span = trace.getTracer("shop").startSpan("publish " + to, { root: true });
        const baggage = propagation.createBaggage({ size: { value: "12" } });
        const headers = {};
        const set = (carrier, name, value) => (carrier[name] = Buffer.from(value));
        propagation.inject(propagation.setBaggage(trace.setSpan(context.active(), span), baggage), headers, { set });
        span.end();
        yield { headers, body: { to } };
      }
    }
    await consume(messages(), async (to) => {
      if (to === "bad") throw new Error("no such box");
      return Number(propagation.getActiveBaggage().getEntry("size").value);
    });
    const spans = exporter.getFinishedSpans();
    console.error(JSON.stringify(spans.map((span) => ({ ...span.spanContext(), ...span.attributes, parent: span.parentSpanContext?.spanId }))));`);
  const [good, goodJob, bad, badJob] = JSON.parse(stderr);
  expect([goodJob, badJob]).toMatchObject([{ parent: good.spanId, "mail.bytes": 12 }, { parent: bad.spanId }]);
  expect(jsonLines(stdout)).toMatchObject([
    { message: "sending", trace_id: bad.traceId, attributes: { to: "bad" } },
    { message: "send mail failed", trace_id: bad.traceId },
  ]);
});

const INVOKE = `const invoke = (body) =>
  handler({ headers: { Traceparent: "00-${TRACE_ID}-${SPAN_ID}-01" }, body }, { awsRequestId: "r1" }).catch(() => {});`;

it("runs the Lambda handler: its records have arrived when it answers, though the process never runs again", async () => {
  const receiver = await startReceiver();
  const source = `${sample("AWS Lambda")} ${INVOKE}
    await invoke('{"total":12}');
    await invoke("{");
    process.kill(process.pid, "SIGKILL");`;
  await runScript(source, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint } });
  expect(receiver.logs).toMatchObject([
    {
      body: "place order finished",
      traceId: TRACE_ID,
      attributes: { order: { total: 12 }, "faas.invocation_id": "r1" },
    },
    { body: "place order failed", attributes: { "faas.invocation_id": "r1", "exception.type": "SyntaxError" } },
  ]);
});

it("sits through no pause in the Lambda handler once the collector is known to be absent, and delivers when it comes", async () => {
  const port = await closedPort();
  const source = `
    import { subscribe } from "node:diagnostics_channel";
    ${sample("AWS Lambda")} ${INVOKE}
    let attempts = 0;
    subscribe("http.client.request.error", ({ request }) => request.path === "/v1/logs" && attempts++);
    await invoke("{}");
    const perCall = [];
    for (let call = 0; call < 5; call++) {
      attempts = 0;
      await invoke("{}");
      perCall.push(attempts);
    }
    console.error("attempts", JSON.stringify(perCall));
    await new Promise((resolve) => process.stdin.once("data", resolve));
    await invoke("{}");
    process.kill(process.pid, "SIGKILL");`;
  const { child, exited } = startScript(source, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${port}` } });
  const lines = createInterface({ input: child.stderr });
  let line = "";
  while (!line.startsWith("attempts")) [line] = await once(lines, "line");
  expect(JSON.parse(line.slice(9))).toEqual([1, 1, 1, 1, 1]);
  const receiver = await startReceiver({ port });
  child.stdin.write("\n");
  await exited;
  expect(receiver.logs).toHaveLength(7);
});
