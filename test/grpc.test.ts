import { once } from "node:events";
import http2 from "node:http2";
import net from "node:net";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { build } from "esbuild";
import { flush } from "spanlog";
import { httpSink, otlpSink } from "spanlog/otlp";
import { describe, expect, it, onTestFinished } from "vitest";
import { ROOT, runScript, startScript, tempDir } from "./support/child.ts";
import { retryInfo, startGrpcReceiver, status } from "./support/grpc-receiver.ts";
import { logTo, numbers, range, service } from "./support/numbered.ts";
import { decodeRequest, logsOf, schema } from "./support/otlp-schema.ts";
import { privatePki } from "./support/pki.ts";
import { startProxy } from "./support/proxy.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";
import { runService } from "./support/service.ts";

const KEEP_ALIVE = "setInterval(() => {}, 1000); setImmediate(() => console.error('ready'));";
const to = ({ endpoint }, more) => ({ url: endpoint, protocol: "grpc", ...more });
const quiet = (options, body, hooks) => service(options, body, { stdout: false, hooks });

/** Sends one record while running and one at exit, since the two take different roads. */
const sendTwo = (options, env) => runScript(quiet(options, "burst(1); await flush(); burst(1)"), { env });

async function deliver(options, count = 3, more = {}) {
  const logging = await logTo(otlpSink(options));
  logging.burst(count, more);
  await flush({ timeoutMs: 30_000 });
  return { ...logging.account(), warnings: logging.warnings.join("\n") };
}

async function listen(server) {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { endpoint: `http://127.0.0.1:${server.address().port}`, sockets };
}

/** A bare HTTP/2 server, for what grpc-js would not do or show. */
const http2Server = (handle, options = {}) =>
  listen(
    http2.createServer(options).on("stream", (stream, headers) =>
      handle(
        stream.on("error", () => {}),
        headers,
      ),
    ),
  );
const GRPC = { ":status": 200, "content-type": "application/grpc" };
const accept = (stream) => stream.resume().respond({ ...GRPC, "grpc-status": "0" }, { endStream: true });

describe("choosing gRPC", () => {
  const body = `start({ stdout: false, otlp: OPTIONS }); getLogger("shop").info("m", { n: 0 });`;

  it.each([
    ["the variables", ({ endpoint }) => [{}, { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint }], "grpc"],
    ["an option", ({ endpoint }) => [{ protocol: "grpc" }, { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint }], "http/json"],
    ["options alone", (receiver) => [to(receiver), {}], ""],
    [
      "an address with no scheme",
      ({ port }) => [{}, { OTEL_EXPORTER_OTLP_ENDPOINT: `127.0.0.1:${port}`, OTEL_EXPORTER_OTLP_INSECURE: "true" }],
      "grpc",
    ],
  ])("by %s sends the records and metrics of start()", async (_name, settingsFor, protocol) => {
    const receiver = await startGrpcReceiver();
    const [options, variables] = settingsFor(receiver);
    const env = { ...variables, OTEL_EXPORTER_OTLP_PROTOCOL: protocol };
    const run = await runService(body.replace("OPTIONS", JSON.stringify(options)), { env });
    expect([run.stderr, run.requests, numbers(receiver.logs)]).toEqual(["", [], [0]]);
    expect(receiver.metrics.map(({ name }) => name)).toContainEqual(expect.stringMatching(/^spanlog\./));
  });

  it("for one signal leaves the other on HTTP", async () => {
    const receiver = await startGrpcReceiver();
    const env = { OTEL_EXPORTER_OTLP_LOGS_PROTOCOL: "grpc", OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: receiver.endpoint };
    const run = await runService(body.replace("OPTIONS", "{}"), { env });
    expect([receiver, run].map(({ requests }) => requests.map(({ signal }) => signal))).toEqual([
      ["logs"],
      ["metrics"],
    ]);
  });

  it("by a variable leaves an HTTP address in the code alone", async () => {
    const receiver = await startReceiver();
    await sendTwo({ url: receiver.url }, { OTEL_EXPORTER_OTLP_PROTOCOL: "grpc" });
    expect(numbers(receiver.logs)).toEqual(range(2));
  });

  it("refuses what cannot work", () => {
    expect(() => otlpSink({ protocol: "GRPC" })).toThrow("protocol must be one of http/protobuf, http/json, grpc");
    expect(() => otlpSink({ protocol: "http/json" })).toThrow("except in start()");
    expect(() => otlpSink({ protocol: "grpc", url: "unix:/run/otel" })).toThrow("url must be an http://");
    expect(() => otlpSink({ protocol: "grpc", url: "me:hunter2@127.0.0.1:port" })).toThrow('got "127.0.0.1:port"');
    expect(() => httpSink({ protocol: "grpc", url: "http://127.0.0.1/" })).toThrow('got "protocol"');
  });

  it("is an error on a runtime with only fetch, whose bundle has none of it", async () => {
    const receiver = await startReceiver();
    const source = `import { otlpSink } from "spanlog/otlp";
      try { otlpSink({ protocol: "grpc" }); } catch (error) { console.log(error.message); }
      otlpSink({ protocol: "http/protobuf" });`;
    const stdin = { contents: source, resolveDir: ROOT };
    const [{ text }] = (await build({ stdin, bundle: true, minify: true, format: "esm", write: false })).outputFiles;
    expect(text).not.toMatch(/http2|grpc-status|LogsService/);
    const env = { OTEL_EXPORTER_OTLP_PROTOCOL: "grpc", OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint };
    expect(await runScript(text, { env })).toMatchObject({
      stdout: 'spanlog: protocol must be left out on this runtime, which sends with fetch; got "grpc"\n',
      stderr: expect.stringMatching(/^spanlog: OTEL_EXPORTER_OTLP_PROTOCOL is ignored: .*fetch\n$/),
    });
  });
});

describe("the connection", () => {
  it("is shared by all requests, which carry the headers that HTTP/2 allows", async () => {
    const receiver = await startGrpcReceiver();
    const headers = { "X-Key": "k", connection: "keep-alive", "content-type": "application/x-protobuf" };
    const url = receiver.endpoint.replace("//", "//me:secret@");
    expect(await deliver(to(receiver, { url, headers }), 10_000)).toMatchObject({ delivered: 10_000, warnings: "" });
    expect(numbers(receiver.logs)).toEqual(range(10_000));
    expect(receiver.requests[4].headers).toMatchObject({ "x-key": "k", authorization: `Basic ${btoa("me:secret")}` });
    expect(new Set(receiver.requests.map(({ peer }) => peer)).size).toBe(1);
  });

  it("compresses", async () => {
    const seen = [];
    const server = await http2Server(async (stream, headers) => {
      const wire = await buffer(stream.iterator({ destroyOnReturn: false }));
      seen.push([
        headers["grpc-encoding"],
        wire[0],
        numbers(logsOf(decodeRequest("logs", gunzipSync(wire.subarray(5))))),
      ]);
      accept(stream);
    });
    await sendTwo(to(server), { OTEL_EXPORTER_OTLP_COMPRESSION: "gzip" });
    expect(seen).toEqual(range(2).map((n) => ["gzip", 1, [n]]));
  });

  it("has TLS with a client certificate, also where the address has no scheme", async () => {
    const { pem, paths } = privatePki();
    const receiver = await startGrpcReceiver({ tls: { ...pem, requestCert: true } });
    await sendTwo(to(receiver, { tls: pem }));
    const env = {
      FIRST: "2",
      OTEL_EXPORTER_OTLP_CERTIFICATE: paths.ca,
      OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE: paths.cert,
      OTEL_EXPORTER_OTLP_CLIENT_KEY: paths.key,
    };
    await sendTwo(to({ endpoint: `127.0.0.1:${receiver.port}` }), env);
    expect((await sendTwo(to(receiver), { FIRST: "4" })).stderr).toMatch(/lost 2 of 2 records.*certificate/);
    expect(numbers(receiver.logs)).toEqual(range(4));
  });

  it.each(["plain", "secure"])("goes through a proxy's tunnel when it is %s", async (kind) => {
    const tls = kind === "secure" ? privatePki().pem : undefined;
    const receiver = await startGrpcReceiver({ tls });
    const proxy = await startProxy(receiver.port);
    const run = await sendTwo(to(receiver, { tls, headers: { "x-key": "k" } }), {
      [tls ? "HTTPS_PROXY" : "HTTP_PROXY"]: proxy.url,
    });
    const login = `Basic ${btoa("me:p@ss")}`;
    expect(proxy.seen).toEqual(Array(2).fill({ method: "CONNECT", url: `127.0.0.1:${receiver.port}`, login }));
    expect([run.stderr, numbers(receiver.logs)]).toEqual(["", range(2)]);
  });

  it("goes through a proxy that passes on the server's first bytes with its own", async () => {
    const receiver = await startGrpcReceiver();
    const proxy = await listen(
      net.createServer(async (socket) => {
        await once(socket, "data");
        const upstream = net.connect(receiver.port, "127.0.0.1").on("error", () => {});
        socket.write(Buffer.concat([Buffer.from("HTTP/1.1 200 OK\r\n\r\n"), ...(await once(upstream, "data"))]));
        socket.pipe(upstream).pipe(socket);
      }),
    );
    expect(await deliver(to(receiver, { proxy: proxy.endpoint }))).toMatchObject({ delivered: 3 });
    expect(proxy.sockets).toHaveLength(1);
  });

  it.each([
    ["is reset", (_stream, [socket]) => socket.resetAndDestroy()],
    ["goes silent", () => {}],
    ["is told to go away", (stream) => stream.session.goaway(http2.constants.NGHTTP2_ENHANCE_YOUR_CALM)],
    ["refuses a stream", (stream) => stream.close(http2.constants.NGHTTP2_REFUSED_STREAM)],
    ["ends a reply without a status", (stream) => stream.resume().respond(GRPC, { endStream: true })],
  ])("is replaced when it %s", async (_name, fail) => {
    let requests = 0;
    const server = await http2Server((stream) => (requests++ === 0 ? fail(stream, server.sockets) : accept(stream)));
    expect(await deliver(to(server, { timeoutMs: 1000 }))).toMatchObject({ delivered: 3 });
    expect([requests, server.sockets.length]).toEqual([2, 2]);
  });
});

describe("answers", () => {
  const RETRIED = ["CANCELLED", "DEADLINE_EXCEEDED", "ABORTED", "OUT_OF_RANGE", "UNAVAILABLE", "DATA_LOSS"];
  const failures = range(16, 1).map((code) => status[code]);
  const failingOnce = (reply) => startGrpcReceiver({ script: ({ index }) => index === 0 && reply });

  it.each(RETRIED)("%s is retried", async (name) => {
    const receiver = await failingOnce({ code: status[name] });
    expect(await deliver(to(receiver))).toMatchObject({ delivered: 3, warnings: "" });
    expect(numbers(receiver.logs)).toEqual(range(3));
  });

  it.each(failures.filter((name) => !RETRIED.includes(name)))("%s is final, and explained", async (name) => {
    const receiver = await failingOnce({ code: status[name], details: "clé hunter22 à 100%" });
    const { dropped, warnings } = await deliver(to(receiver, { headers: { "x-key": "hunter22" } }));
    expect([dropped, receiver.requests.length]).toEqual([{ refused: 3 }, 1]);
    expect(warnings).toContain(`${receiver.endpoint} answered ${name} "clé [redacted] à 100%"`);
  });

  it.each(["RESOURCE_EXHAUSTED", "UNAVAILABLE"])("%s with RetryInfo is retried after its delay", async (name) => {
    const receiver = await failingOnce({ code: status[name], metadata: retryInfo() });
    expect(await deliver(to(receiver))).toMatchObject({ delivered: 3 });
    expect(receiver.requests[1].at - receiver.requests[0].at).toBeGreaterThan(1240);
  });

  it("partial success is counted", async () => {
    const partialSuccess = { rejectedLogRecords: 2, errorMessage: "too old" };
    const receiver = await failingOnce({ body: schema.logsResponse.encode({ partialSuccess }).finish() });
    const warnings = expect.stringContaining("too old");
    expect(await deliver(to(receiver))).toMatchObject({ delivered: 1, dropped: { rejected: 2 }, warnings });
  });

  it.each(["none", "gzip"])("a message over the limit is split, with compression %s", async (compression) => {
    const receiver = await startGrpcReceiver({ settings: { "grpc.max_receive_message_length": 32 * 1024 } });
    const { burst, account } = await logTo(otlpSink(to(receiver, { compression })));
    burst(2000, { padding: "x".repeat(200) });
    burst(1, { padding: "x".repeat(50_000) });
    await flush({ timeoutMs: 30_000 });
    expect(account().dropped).toEqual({ too_large: 1 });
    expect(numbers(receiver.logs)).toEqual(range(2000));
  });

  it("a gateway's own statuses mean what they do over HTTP", async () => {
    const statuses = [503, 401];
    const server = await http2Server((stream) => stream.respond({ ":status": statuses.shift() }, { endStream: true }));
    const warnings = expect.stringContaining("answered 401; check the headers");
    expect(await deliver(to(server))).toMatchObject({ dropped: { refused: 3 }, warnings });
  });

  const page = (code) => () =>
    http2Server((stream) => stream.respond({ ":status": code, "content-type": "text/html" }, { endStream: true }));
  it.each([
    ["gRPC to an HTTP port", startReceiver, "grpc", "does not speak gRPC: set the protocol to http/protobuf"],
    ["gRPC to a web server's 200", page(200), "grpc", "does not speak gRPC"],
    ["gRPC to a web server's 404", page(404), "grpc", "does not speak gRPC"],
    ["HTTP to a gRPC port", startGrpcReceiver, "http/protobuf", "it speaks gRPC: set the protocol to grpc"],
    ["plain gRPC to a TLS port", () => startGrpcReceiver({ tls: privatePki().pem }), "grpc", "needs https://"],
  ])("%s says what to change", async (_name, startServer, protocol, advice) => {
    const url = (await startServer()).endpoint.replace("https", "http");
    const { stderr } = await runScript(quiet({ url, protocol }, "burst(3)", { timeoutMs: 3_600_000 }));
    expect(stderr).toMatch(/^spanlog: sink "otlp" lost 3 of 3 records[^\n]*\n$/);
    expect(stderr).toContain(advice);
  });

  it("HTTPS to a gRPC port says what to change", async () => {
    const { pem } = privatePki();
    const { endpoint } = await startGrpcReceiver({ tls: pem });
    expect((await sendTwo({ url: endpoint, tls: pem })).stderr).toContain("it speaks gRPC: set the protocol to grpc");
  });
});

describe("the end of the process", () => {
  it.each([
    ["the event loop runs dry", "await flush(); burst(1)", 0],
    ["process.exit(3)", "burst(1); process.exit(3)", 3],
    ["a crash", "burst(1); setTimeout(() => { throw new Error('boom'); })", 1],
    ["SIGTERM", `burst(1); ${KEEP_ALIVE} process.kill(process.pid, "SIGTERM")`, null],
  ])("delivers everything, once, after %s", async (_name, ending, code) => {
    const receiver = await startGrpcReceiver();
    expect(await runScript(quiet(to(receiver), `burst(4999); ${ending}`, { timeoutMs: 20_000 }))).toMatchObject({
      code,
    });
    expect(numbers(receiver.logs)).toEqual(range(5000));
  });

  it.each([
    ["accepted", {}, /^ready\n$/],
    ["turned away", { code: status.UNAVAILABLE }, /^ready\n$/],
    ["partly taken", { body: [0x0a, 2, 0x08, 1] }, /lost 3 of 5 records \(rejected: 3\)/],
  ])("hears that requests in flight were %s", async (_name, reply, stderr) => {
    const script = ({ index }) => index < 3 && (index < 2 || child.kill("SIGUSR2")) && { delayMs: 700, ...reply };
    const receiver = await startGrpcReceiver({ script });
    const body = `process.on("SIGUSR2", () => setTimeout(() => { burst(2); process.exit(3); }, 50)); burst(3); ${KEEP_ALIVE}`;
    const env = { OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: "1" };
    const { child, exited } = startScript(quiet(to(receiver), body, { timeoutMs: 20_000 }), { env });
    expect((await exited).stderr).toMatch(stderr);
    expect(numbers(receiver.logs)).toEqual(range(5));
  });

  it("leaves to the next process what a spool holds", async () => {
    const port = await closedPort();
    const options = to({ endpoint: `http://127.0.0.1:${port}` }, { spool: { directory: tempDir() } });
    await runScript(quiet(options, "burst(3)"));
    const receiver = await startGrpcReceiver({ port });
    await sendTwo(options, { FIRST: "3" });
    expect(numbers(receiver.logs)).toEqual(range(5));
  });

  it("does not wait with nothing listening", async () => {
    const endpoint = `http://127.0.0.1:${await closedPort()}`;
    const { stderr } = await runScript(quiet(to({ endpoint }), "burst(3); await flush()", { timeoutMs: 3_600_000 }));
    expect(stderr).toContain(`lost 3 of 3 records (exit: 3): could not reach ${endpoint} (ECONNREFUSED)`);
  });

  const stopsReading = async () => {
    const settings = Buffer.from("000006040000000000" + "00047fffffff" + "000004080000000000" + "7fff0000", "hex");
    return listen(net.createServer({ pauseOnConnect: true }, (socket) => socket.write(settings)));
  };
  it.each([
    ["never answers", () => startGrpcReceiver({ script: () => "hang" }), {}],
    ["never greets", () => listen(net.createServer()), {}],
    ["never opens its window", () => http2Server((stream) => stream.pause()), {}],
    ["stops reading", stopsReading, {}],
    ["is behind a silent proxy", () => listen(net.createServer()), { isProxy: true }],
  ])("is not held beyond the deadline by a server that %s", async (_name, startServer, { isProxy }) => {
    const server = await startServer();
    const options = to(server, { timeoutMs: 3_600_000, proxy: isProxy && server.endpoint });
    const body = `burst(200, { padding: "x".repeat(30_000) }); await flush({ timeoutMs: 300 })`;
    const { code, stderr } = await runScript(quiet(options, body, { timeoutMs: 1000 }));
    expect([code, stderr]).toEqual([0, expect.stringContaining("lost 200 of 200 records (exit: 200)")]);
  });
});
