import { flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { describe, expect, it, vi } from "vitest";
import { runScript } from "./support/child.ts";
import { logTo, numbers, range, service } from "./support/numbered.ts";
import { privatePki } from "./support/pki.ts";
import { startProxy } from "./support/proxy.ts";
import { startReceiver } from "./support/receiver.ts";

/** Sends one record while running and one at exit, since the two take different roads. */
const sendTwo = (options, env) =>
  runScript(service(options, "burst(1); await flush(); burst(1)", { stdout: false }), { env });

describe("the environment", () => {
  it("gives the endpoint, headers, compression and resource", async () => {
    const receiver = await startReceiver();
    const { stderr } = await sendTwo(
      { headers: { "X-Own": "code" }, resource: { replicas: 3, zone: "b" } },
      {
        OTEL_EXPORTER_OTLP_ENDPOINT: `${receiver.endpoint}/base/`,
        OTEL_EXPORTER_OTLP_HEADERS: "x-key=generic",
        OTEL_EXPORTER_OTLP_LOGS_HEADERS: " x-key = a%20b== ,x-own=env,",
        OTEL_EXPORTER_OTLP_COMPRESSION: "gzip",
        OTEL_RESOURCE_ATTRIBUTES: "service.name=beaten,team=caf%C3%A9,zone=a",
        OTEL_SERVICE_NAME: "checkout",
      },
    );
    expect(stderr).toBe("");
    const request = {
      path: "/base/v1/logs",
      headers: { "x-key": "a b==", "x-own": "code", "content-encoding": "gzip" },
    };
    expect(receiver.requests).toMatchObject([request, request]);
    expect(receiver.logs[1].resource).toMatchObject({
      "service.name": "checkout",
      team: "café",
      zone: "b",
      replicas: 3,
    });
  });

  it("uses the logs endpoint as it is, and warns once of each wrong variable without showing it", async () => {
    const receiver = await startReceiver();
    const { stderr } = await sendTwo(
      {},
      {
        OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: `${receiver.endpoint}/exact`,
        OTEL_EXPORTER_OTLP_HEADERS: "Bearer hunter22",
        OTEL_EXPORTER_OTLP_TIMEOUT: "10s",
      },
    );
    expect(receiver.requests).toMatchObject([{ path: "/exact" }, { path: "/exact" }]);
    expect(stderr.match(/OTEL_\w+ is ignored/g)).toHaveLength(2);
    expect(stderr).not.toContain("hunter22");
  });

  it.each([{ OTEL_SDK_DISABLED: "true" }, { OTEL_LOGS_EXPORTER: "none" }])("turns export off: %o", async (env) => {
    const receiver = await startReceiver();
    expect(await sendTwo({}, { ...env, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint })).toMatchObject({
      code: 0,
      stderr: "",
    });
    expect(receiver.requests).toEqual([]);
  });

  it("bounds a batch by count", async () => {
    const receiver = await startReceiver();
    await runScript(service({ url: receiver.url }, "burst(25)"), { env: { OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: "10" } });
    expect(receiver.requests).toHaveLength(3);
  });
});

describe("TLS", () => {
  it("trusts a private authority and shows a client certificate, from options or the environment", async () => {
    const { pem, paths } = privatePki();
    const receiver = await startReceiver({ tls: { ...pem, requestCert: true } });
    await sendTwo({ url: receiver.url, tls: pem });
    await sendTwo(
      { url: receiver.url },
      {
        FIRST: "2",
        OTEL_EXPORTER_OTLP_CERTIFICATE: paths.ca,
        OTEL_EXPORTER_OTLP_LOGS_CLIENT_CERTIFICATE: paths.cert,
        OTEL_EXPORTER_OTLP_CLIENT_KEY: paths.key,
      },
    );
    expect(numbers(receiver.logs)).toEqual(range(4));
  });

  it("sends nothing to a server that it does not trust", async () => {
    const receiver = await startReceiver({ tls: privatePki().pem });
    expect((await sendTwo({ url: receiver.url })).stderr).toMatch(/lost 2 of 2 records.*certificate/);
    expect(receiver.requests).toEqual([]);
  });
});

describe("proxies", () => {
  const login = `Basic ${btoa("me:p@ss")}`;

  it("carry plain requests, unless NO_PROXY names the host", async () => {
    const receiver = await startReceiver();
    const proxy = await startProxy(receiver.port);
    await sendTwo({ url: receiver.url }, { HTTP_PROXY: proxy.url });
    await sendTwo(
      { url: receiver.url },
      { HTTP_PROXY: proxy.url, NO_PROXY: `.internal, 127.0.0.1:${receiver.port}`, FIRST: "2" },
    );
    await sendTwo({ url: receiver.url, proxy: false }, { HTTP_PROXY: proxy.url, FIRST: "4" });
    expect(proxy.seen).toMatchObject(Array(2).fill({ method: "POST", url: receiver.url, login }));
    expect(numbers(receiver.logs)).toEqual(range(6));
  });

  it("tunnel TLS, and see none of its headers", async () => {
    const { pem } = privatePki();
    const receiver = await startReceiver({ tls: { ...pem, requestCert: true } });
    const proxy = await startProxy(receiver.port);
    await sendTwo({ url: receiver.url, tls: pem, proxy: proxy.url, headers: { "x-key": "k" } });
    expect(proxy.seen).toEqual(
      Array(2).fill({ method: "CONNECT", url: `127.0.0.1:${receiver.port}`, login, key: undefined }),
    );
    expect(numbers(receiver.logs)).toEqual(range(2));
    expect(receiver.requests[0].headers).not.toHaveProperty("proxy-authorization");
  });
});

it("follows a redirect within the origin, and none to another", async () => {
  const other = await startReceiver();
  const locations = ["/moved", undefined, other.url];
  const receiver = await startReceiver({
    script: ({ index }) => locations[index] && { status: 307, headers: { location: locations[index] } },
  });
  const { stderr } = await sendTwo({ url: receiver.url, headers: { "x-key": "k" } });
  expect(receiver.requests[1]).toMatchObject({ path: "/moved", headers: { "x-key": "k" } });
  expect(other.connections).toBe(0);
  expect(stderr).toContain(`the redirect to ${other.url} was not followed`);
});

it("sends by itself after a moment, over one kept-alive connection", async () => {
  const receiver = await startReceiver();
  const { burst, account } = await logTo(otlpSink({ url: receiver.url.replace("//", "//me:secret@") }));
  burst(1);
  await vi.waitFor(() => expect(account().delivered).toBe(1), 10_000);
  burst(1);
  await flush();
  expect(receiver).toMatchObject({
    connections: 1,
    requests: Array(2).fill({ headers: { authorization: `Basic ${btoa("me:secret")}` } }),
  });
});

it.each([
  [{ url: "collector:4318" }, 'url must be an http:// or https:// address; got "collector:4318"'],
  [{ compression: "zstd" }, 'compression must be one of gzip, none; got "zstd"'],
  [{ headers: { authorization: "a\nb" } }, /each header must be .*; got "authorization"$/],
  [{ tls: { ca: "ca.pem" } }, "tls.ca must be the contents of a PEM file"],
  [{ maxQueueBytes: 0 }, "maxQueueBytes must be a number above 0; got 0"],
  [{ spool: {} }, "spool.directory must be the path of a folder"],
  [{ endpoint: "x" }, 'got "endpoint"'],
])("refuses the options %o", (options, message) => {
  expect(() => otlpSink(options)).toThrow(message);
});

it("makes no span and no HTTP client metric in an instrumented application", async () => {
  const receiver = await startReceiver();
  const body = `
    import { createRequire } from "node:module";
    import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
    import { InMemoryMetricExporter, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
    import { NodeSDK } from "@opentelemetry/sdk-node";
    const reader = new PeriodicExportingMetricReader({ exporter: new InMemoryMetricExporter() });
    let spans = 0;
    const spanProcessors = [{ onStart: () => spans++, onEnd() {} }];
    new NodeSDK({ metricReaders: [reader], spanProcessors, logRecordProcessors: [], instrumentations: [new HttpInstrumentation()] }).start();
    const http = createRequire(process.cwd() + "/")("node:http");
    burst(1);
    await flush();
    await new Promise((done) => http.get("${receiver.endpoint}/own", { headers: { "content-type": "x" } }, (reply) => reply.resume().on("close", done)));
    const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
    const { dataPoints } = all.find(({ descriptor }) => descriptor.name === "http.client.request.duration");
    console.log(spans, dataPoints.map(({ attributes }) => attributes["http.request.method"]).join());`;
  const { stdout } = await runScript(service({ url: receiver.url }, body, { stdout: false }), {
    env: { OTEL_LOGS_EXPORTER: "none" },
  });
  expect([stdout, receiver.logs.length]).toEqual(["1 GET\n", 1]);
});

it("the build for browsers and edge runtimes delivers with fetch", async () => {
  const receiver = await startReceiver();
  const source = `import { configure, flush, getLogger } from "spanlog"; import { httpSink, otlpSink } from "spanlog/otlp";
    const { fetch } = globalThis;
    globalThis.fetch = (...request) => { console.log("fetch"); return fetch(...request); };
    configure({ sinks: [otlpSink({ url: "${receiver.url}" }), httpSink({ url: "${receiver.endpoint}/json" })] });
    getLogger("page").info("loaded");
    await flush();`;
  const { stdout, stderr } = await runScript(source, { flags: ["--conditions=workerd"] });
  expect([stdout, stderr, receiver.logs[0].body]).toEqual(["fetch\nfetch\n", "", "loaded"]);
});
