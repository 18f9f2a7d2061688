import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { expect, it } from "vitest";
import { runScript, tempDir } from "../support/child.ts";
import { spanlog } from "../support/command.ts";
import { logTo, numbers, range, service } from "../support/numbered.ts";
import { privatePki } from "../support/pki.ts";
import { runService } from "../support/service.ts";
import { fileCollector, PATIENCE } from "./support.ts";

const to = ({ grpcEndpoint }, more) => ({ url: grpcEndpoint, protocol: "grpc", ...more });
const tlsOf = ({ ca, cert, key }) => ({ tls: { cert_file: cert, key_file: key, client_ca_file: ca } });

it("takes the records and metrics of a service whose operator has chosen gRPC", async () => {
  const collector = await fileCollector();
  const env = { OTEL_EXPORTER_OTLP_PROTOCOL: "grpc", OTEL_EXPORTER_OTLP_ENDPOINT: collector.grpcEndpoint };
  const body = `start({ stdout: false }); for (let n = 0; n < 7; n++) getLogger("shop").info("m", { n }); process.exit(3);`;
  expect(await runService(body, { env })).toMatchObject({ code: 3, stderr: "" });
  const { logs, metrics } = await collector.stop();
  expect(numbers(logs)).toEqual(range(7));
  expect(metrics.map(({ name }) => name)).toContainEqual(expect.stringMatching(/^spanlog\./));
});

it.each(["none", "gzip"])(
  "splits a message over the limit, with mutual TLS and compression %s",
  async (compression) => {
    const { pem, paths } = privatePki();
    const collector = await fileCollector({ receiver: tlsOf(paths), grpc: { max_recv_msg_size_mib: 1 } });
    const { burst, account } = await logTo(otlpSink(to(collector, { compression, tls: pem })), {
      limits: { stringBytes: 2 ** 21, recordBytes: 2 ** 22 },
    });
    burst(500);
    burst(1, { padding: "x".repeat(1_100_000) });
    burst(499);
    await flush({ timeoutMs: 60_000 });
    expect(account().dropped).toEqual({ too_large: 1 });
    expect(numbers((await collector.stop()).logs)).toEqual(range(1000).filter((n) => n !== 500));
  },
);

it("keeps what the memory limiter refuses, and delivers it after a restart", async () => {
  const limiter = (limit_mib) => ({ processors: { memory_limiter: { check_interval: "10ms", limit_mib } } });
  const collector = await fileCollector(limiter(1));
  await expect.poll(collector.output, PATIENCE).toContain("Refusing data");
  const { burst, account, warnings } = await logTo(otlpSink(to(collector)));
  burst(5000);
  await expect.poll(() => warnings.join(), PATIENCE).toMatch(/UNAVAILABLE.*high memory usage/);
  await collector.restart(limiter(4096));
  await flush({ timeoutMs: 60_000 });
  expect(account().delivered).toBe(5000);
  expect(numbers((await collector.stop()).logs)).toEqual(range(5000));
});

it("loses and repeats nothing when connections are recycled in mid-stream", async () => {
  const keepalive = { server_parameters: { max_connection_age: "300ms", max_connection_age_grace: "30s" } };
  const collector = await fileCollector({ grpc: { keepalive } });
  const body = "for (let i = 0; i < 200; i++) { burst(20); await new Promise((done) => setTimeout(done, 10)); }";
  const env = { OTEL_BLRP_SCHEDULE_DELAY: "0" };
  expect((await runScript(service(to(collector), body, { stdout: false }), { env })).stderr).toBe("");
  expect(numbers((await collector.stop()).logs)).toEqual(range(4000));
});

it("repeats nothing when process.exit() comes while a request is in flight", async () => {
  const collector = await fileCollector();
  // A large batch keeps the Collector busy for longer than the few turns of the loop in which it is sent.
  const body = `burst(1); await flush(); burst(500); flush();
    for (let i = 0; i < 3; i++) await new Promise(setImmediate);
    process.exit();`;
  const run = await runScript(service(to(collector), body, { stdout: false, hooks: { timeoutMs: 30_000 } }));
  expect(run.stderr).toBe("");
  expect(numbers((await collector.stop()).logs)).toEqual(range(501));
});

it.each(["plain", "secure"])("says what to change when a %s port speaks the other protocol", async (kind) => {
  const pki = kind === "secure" ? privatePki() : undefined;
  const collector = await fileCollector({ receiver: pki && tlsOf(pki.paths) });
  const told = async (options) =>
    (await runScript(service({ ...options, tls: pki?.pem }, "burst(3)", { hooks: { timeoutMs: 2000 } }))).stderr;
  expect(await told({ url: collector.endpoint, protocol: "grpc" })).toContain("it does not speak gRPC");
  expect(await told({ url: `${collector.grpcEndpoint}/v1/logs` })).toContain("it speaks gRPC");
});

it("takes the three signals of spanlog doctor, by each protocol", async () => {
  const { endpoint, grpcEndpoint, stop } = await fileCollector();
  const ways = { grpc: grpcEndpoint, "http/protobuf": endpoint, "http/json": endpoint };
  for (const [protocol, url] of Object.entries(ways)) {
    const run = await spanlog(["doctor", "--endpoint", url, "--protocol", protocol], { cwd: tempDir() });
    expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining("No problem found") });
  }
  const { logs, spans, metrics } = await stop();
  expect([logs.length, spans.length, metrics.length]).toEqual([3, 3, 3]);
  expect(spans.map(({ traceId }) => traceId)).toEqual(logs.map(({ traceId }) => traceId));
});

it.each(["http/protobuf", "http/json", "grpc"])(
  "takes the trace of a crash inside a request, by %s",
  async (protocol) => {
    const { endpoint, grpcEndpoint, stop } = await fileCollector();
    const env = {
      OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
      OTEL_EXPORTER_OTLP_ENDPOINT: protocol === "grpc" ? grpcEndpoint : endpoint,
    };
    const body = `start({ tracing: true, exit: { timeoutMs: 30_000 } });
    const server = (await import("node:http")).createServer(() => JSON.parse("{"));
    server.listen(0, "127.0.0.1", () => fetch("http://127.0.0.1:" + server.address().port));`;
    expect((await runService(body, { env })).code).toBe(1);
    const { logs, spans, metrics } = await stop();
    const { traceId, spanId, resource } = spans.find(({ raw }) => raw.kind === 2);
    expect(spans.map((span) => [span.traceId, span.raw.status.code])).toEqual(Array(2).fill([traceId, 2]));
    expect([logs, metrics[0]]).toMatchObject([[{ traceId, spanId, resource }], { resource }]);
  },
);
