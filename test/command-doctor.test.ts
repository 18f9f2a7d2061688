// Each run that sends is given a loopback port of the test's own.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { tempDir } from "./support/child.ts";
import { spanlog } from "./support/command.ts";
import { startGrpcReceiver, status } from "./support/grpc-receiver.ts";
import { privatePki } from "./support/pki.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";

const API = "@opentelemetry/api";

/** A project with these package.json files, by folder. */
function project(manifests = { ".": {} }) {
  const root = tempDir();
  for (const [folder, manifest] of Object.entries(manifests)) {
    mkdirSync(join(root, folder), { recursive: true });
    const name = folder === "." ? "shop" : folder.split("node_modules/").at(-1);
    writeFileSync(join(root, folder, "package.json"), JSON.stringify({ name, ...manifest }));
  }
  return root;
}

/** A variable without `OTEL_` is one of the exporter's. */
function doctor(variables, args = [], cwd = project()) {
  const named = Object.entries(variables).map(([name, value]) => [
    name.replace(/^(?!OTEL_)/, "OTEL_EXPORTER_OTLP_"),
    value,
  ]);
  return spanlog(["doctor", ...args], { cwd, env: Object.fromEntries(named) });
}

function expectProblem({ code, stdout, stderr }, ...texts) {
  expect([code, stderr]).toEqual([1, ""]);
  for (const text of texts) expect(stdout).toMatch(text);
}

describe("a healthy collector", () => {
  it.each([
    ["http/protobuf", startReceiver, "/v1/traces"],
    ["http/json", startReceiver, "/v1/traces"],
    ["grpc", startGrpcReceiver, ""],
  ])("gets one record, span and metric by %s", async (PROTOCOL, startServer, path) => {
    const receiver = await startServer();
    const { code, stdout } = await doctor({ ENDPOINT: receiver.endpoint, PROTOCOL, OTEL_SERVICE_NAME: "shop" });
    const [, traceId] = /of the service shop, in trace (\w{32})/.exec(stdout);
    expect(receiver).toMatchObject({
      logs: [{ body: "spanlog doctor", traceId, resource: { "service.name": "shop" } }],
      spans: [{ name: "spanlog doctor", traceId, spanId: receiver.logs[0].spanId }],
      metrics: [{ name: "spanlog.doctor", points: [{ value: 1 }] }],
    });
    expect(stdout).toContain(`traces go to ${receiver.endpoint}${path} by ${PROTOCOL}\n`);
    expect([code, stdout.match(/was accepted/g).length]).toEqual([0, 3]);
  });

  it("may be named by flags, which beat the variables", async () => {
    const [receiver, other] = [await startGrpcReceiver(), await startReceiver()];
    const variables = { LOGS_ENDPOINT: other.url, LOGS_PROTOCOL: "http/json", ENDPOINT: other.endpoint };
    const { code } = await doctor(variables, ["--endpoint", receiver.endpoint, "--protocol", "grpc"]);
    expect([code, receiver.requests.length, other.requests]).toEqual([0, 3, []]);
  });
});

describe("it says what to change", () => {
  it.each(["http/protobuf", "grpc"])("for a wrong port, by %s", async (PROTOCOL) => {
    const run = await doctor({ ENDPOINT: `http://127.0.0.1:${await closedPort()}`, PROTOCOL });
    expectProblem(run, "(ECONNREFUSED)\n", "3 problems found");
    expect(run.stdout.match(/→ Start the collector, or set OTEL_EXPORTER_OTLP_ENDPOINT/g)).toHaveLength(1);
  });

  it.each([
    ["http/protobuf", startGrpcReceiver, "grpc"],
    ["grpc", startReceiver, "http/protobuf"],
  ])("for %s to a port with the other protocol", async (PROTOCOL, startServer, right) => {
    const run = await doctor({ ENDPOINT: (await startServer()).endpoint, PROTOCOL });
    expectProblem(run, `→ Set OTEL_EXPORTER_OTLP_PROTOCOL=${right},`);
  });

  it.each([
    ["http/protobuf", startReceiver],
    ["grpc", startGrpcReceiver],
  ])("for each fault of TLS by %s, until it works", async (PROTOCOL, startServer) => {
    const { pem, paths } = privatePki();
    const variables = { ENDPOINT: (await startServer({ tls: { ...pem, requestCert: true } })).endpoint, PROTOCOL };
    expectProblem(await doctor(variables), "→ Set OTEL_EXPORTER_OTLP_CERTIFICATE to the PEM file");
    variables.CERTIFICATE = paths.ca;
    expectProblem(await doctor(variables), /→ .*client.certificate/i);
    const client = { CLIENT_CERTIFICATE: paths.cert, CLIENT_KEY: paths.key };
    expect(await doctor({ ...variables, ...client })).toMatchObject({ code: 0 });
    const ENDPOINT = (await startServer()).endpoint.replace("http", "https");
    expectProblem(await doctor({ ENDPOINT, PROTOCOL }), "→ Begin OTEL_EXPORTER_OTLP_ENDPOINT with http://");
  });

  it.each([
    [
      "http/protobuf",
      startReceiver,
      (echo) => ({ status: 401, body: echo, headers: { "content-type": "text/plain" } }),
    ],
    ["grpc", startGrpcReceiver, (echo) => ({ code: status.UNAUTHENTICATED, details: echo })],
  ])("for a 401 by %s, and prints no credential", async (PROTOCOL, startServer, refusal) => {
    const script = ({ headers }) => refusal(`\x1b[2Jbad key ${headers["x-key"]} ${headers.authorization}`);
    const { endpoint } = await startServer({ script });
    expectProblem(await doctor({ ENDPOINT: endpoint, PROTOCOL }), "→ No credentials were sent");
    const run = await doctor({
      ENDPOINT: `${endpoint.replace("//", "//me:hunter1@")}/hunter2hunter2hunter2?key=hunter3`,
      HEADERS: "x-key=hunter4,Bearer hunter5,hunter6==",
      PROTOCOL,
    });
    expectProblem(run, /answered (401|UNAUTHENTICATED) ".*bad key \[redacted] \[redacted]"/, "authorization, x-key");
    expectProblem(run, "→ Check the credentials in OTEL_EXPORTER_OTLP_HEADERS", "pair 2 of OTEL_EXPORTER_OTLP_HEADERS");
    for (const text of ["hunter", btoa("me:hunter1"), "\x1b"]) expect(run.stdout).not.toContain(text);
  });

  it.each([
    ["a wrong path", { status: 404 }, "→ Check the path: OTEL_EXPORTER_OTLP_ENDPOINT gains /v1/logs"],
    ["a web page", { headers: { "content-type": "text/html" } }, "the record went to a web page"],
    ["a busy collector", { status: 503 }, "→ A service would retry"],
    ["a rejected record", { body: Buffer.from([0x0a, 2, 0x08, 1]) }, "the record was refused"],
    ["silence", "hang", "(waited 2000 ms)"],
  ])("for %s", async (_name, reply, text) => {
    const { endpoint } = await startReceiver({ script: () => reply });
    expectProblem(await doctor({ ENDPOINT: endpoint, TIMEOUT: "2000" }), text, "1 problem found");
  });

  it("for a collector with no pipeline for a signal", async () => {
    const { endpoint } = await startGrpcReceiver({ signals: ["logs", "traces"] });
    const run = await doctor({ ENDPOINT: endpoint, PROTOCOL: "grpc" });
    expectProblem(run, "→ Give the collector a pipeline for metrics", "1 problem found");
  });
});

describe("settings", () => {
  it.each([
    [{ OTEL_SDK_DISABLED: "true" }, "because OTEL_SDK_DISABLED is true", 1, []],
    [{ OTEL_LOGS_EXPORTER: "none" }, "because OTEL_LOGS_EXPORTER is none", 1, ["metrics", "traces"]],
    [{ OTEL_TRACES_EXPORTER: "none" }, "because OTEL_TRACES_EXPORTER is none", 0, ["logs", "metrics"]],
    [{ OTEL_METRICS_EXPORTER: "prometheus" }, "OTEL_METRICS_EXPORTER is prometheus", 0, ["logs", "traces"]],
    [{ OTEL_CONFIG_FILE: "otel.yaml" }, "OTEL_CONFIG_FILE is set, but", 0, ["logs", "metrics", "traces"]],
  ])("mentions %o", async (variables, text, code, signals) => {
    const receiver = await startReceiver();
    const run = await doctor({ ENDPOINT: receiver.endpoint, ...variables });
    expect(run).toMatchObject({ code, stdout: expect.stringContaining(text) });
    expect(receiver.requests.map(({ signal }) => signal).sort()).toEqual(signals);
  });

  it("--no-send only looks", async () => {
    const receiver = await startReceiver();
    const variables = { LOGS_ENDPOINT: receiver.url, TRACES_ENDPOINT: receiver.endpoint };
    const { code, stdout } = await doctor(variables, ["--no-send"]);
    expect([code, receiver.connections]).toEqual([0, 0]);
    expect(stdout).toContain("metrics are not exported, because only the logs have an endpoint");
  });

  it("says, as start() decides, that metrics need an endpoint when no records are exported", async () => {
    const run = await spanlog(["doctor", "--no-send"], { cwd: tempDir(), env: { OTEL_LOGS_EXPORTER: "none" } });
    expect(run.stdout).toContain("metrics are not exported, because the logs are not");
  });

  it("refuses a wrong --endpoint without showing it", async () => {
    const run = await doctor({}, ["--no-send", "--endpoint", `me:hunter2@127.0.0.1:${await closedPort()}`]);
    const stderr = "spanlog: --endpoint must be an http or https address, such as http://localhost:4318\n";
    expect(run).toMatchObject({ code: 2, stdout: "", stderr });
  });
});

describe("packages", () => {
  const examine = async (cwd) => doctor({ ENDPOINT: `http://127.0.0.1:${await closedPort()}` }, ["--no-send"], cwd);
  const sdk = (version, range, more) => ({ version, peerDependencies: { [API]: range }, ...more });
  const shop = (more) => ({
    ".": { dependencies: { spanlog: "*", tracer: "*" } },
    "node_modules/spanlog": sdk("0.2.0", "^1.9.0", { dependencies: { "@opentelemetry/resources": "*" } }),
    "node_modules/@opentelemetry/resources": sdk("3.0.0", ">=1.10.0 <1.11.0", {
      engines: { node: "^18.19.0 || >=20.6.0" },
    }),
    [`node_modules/${API}`]: { version: "1.10.0" },
    ...more,
  });

  it("are fine with one API, whatever lies about unused", async () => {
    const cwd = project(shop({ [`node_modules/unused/node_modules/${API}`]: { version: "1.4.0" } }));
    mkdirSync(join(cwd, "src"));
    const stdout = expect.stringMatching(/one version of @opentelemetry\/api, 1.10.0\n.*one line of the SDK, 3\n/);
    expect(await examine(join(cwd, "src"))).toMatchObject({ code: 0, stdout });
  });

  it.each([
    ["npm", "node_modules/tracer/node_modules", "node_modules/tracer"],
    ["pnpm", "node_modules/.pnpm/tracer@6/node_modules", "node_modules/.pnpm/tracer@6/node_modules/tracer"],
  ])("clash with two versions of the API, as %s lays them out", async (manager, modules, tracer) => {
    const cwd = project(shop({ [tracer]: sdk("6.0.0", "<1.10.0"), [`${modules}/${API}`]: { version: "1.9.1" } }));
    if (manager === "pnpm") symlinkSync(join(cwd, tracer), join(cwd, "node_modules/tracer"), "junction");
    const lines = [`1.9.1 in ${join(modules, API)}, for tracer 6.0.0`, `1.10.0 in node_modules/${API}, for spanlog`];
    expectProblem(await examine(cwd), ...lines, `npm install --save-exact ${API}@1.9.1`);
  });

  it.each([
    ["1.9.1", "sdk-logs@0.223"],
    ["1.11.0", "Update those packages"],
  ])("clash when API %s is outside the SDK's range", async (version, advice) => {
    const run = await examine(project(shop({ [`node_modules/${API}`]: { version } })));
    expectProblem(run, ">=1.10.0 <1.11.0 is needed by @opentelemetry/resources 3.0.0", advice);
  });

  it("clash when the SDK needs a newer Node, and two lines of it get a note", async () => {
    const more = {
      "node_modules/tracer": { version: "6.0.0", dependencies: { "@opentelemetry/resources": "*" } },
      "node_modules/tracer/node_modules/@opentelemetry/resources": { version: "2.9.0", engines: { node: ">=100" } },
    };
    const run = await examine(project(shop(more)));
    expectProblem(run, "is too old for @opentelemetry/resources 2.9.0", "SDK lines 2 and 3", "2 for tracer 6.0.0");
  });
});
