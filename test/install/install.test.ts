// Installs the package from the registry's point of view: outside the checkout, with versions that npm picks.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { startReceiver } from "../support/receiver.ts";
import { bodies, lastMetric } from "../support/service.ts";
import { installNode, Project, pack, publishToGit } from "./project.ts";

const scratch = mkdtempSync(join(tmpdir(), "spanlog-install-"));
const otel = (...names) => names.map((name) => `@opentelemetry/${name}`);
const tracing = (version) =>
  otel(`sdk-trace@${version}`, `context-async-hooks@${version}`, `resources@${version}`, "api-logs");
const ANY = "^2.9.0 || ^3.0.0";

let projects = 0;
const project = (node) => new Project(join(scratch, `project-${projects++}`), node);
const nodes = { 24: process.execPath };
const sources = {};

beforeAll(async () => {
  [sources.tarball, sources.git, nodes[20], nodes.oldest] = await Promise.all([
    pack(join(scratch, "tarball")),
    publishToGit(join(scratch, "repository")),
    installNode(join(scratch, "node-20"), "20"),
    installNode(join(scratch, "node-oldest"), `${manifest.engines.node.replace(">=", "")}.0`),
  ]);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function exportFrom(app, fixture, protocol) {
  const receiver = await startReceiver();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint, OTEL_EXPORTER_OTLP_PROTOCOL: protocol };
  return Object.assign(receiver, await app.runFixture(fixture, env));
}

async function expectDelivery(app, protocol) {
  const run = await exportFrom(app, "app.mjs", protocol);
  expect([run.stderr, bodies(run)]).toEqual(["", ["ours", "theirs"]]);
  const { expected, total } = run.logs[0].attributes;
  expect([expected.length, total]).toEqual([32, 42.5]);
  expect([...run.logs.map((log) => log.traceId), JSON.parse(run.stdout).trace_id]).toEqual(Array(3).fill(expected));
  expect(lastMetric(run, "spanlog.records")).toEqual({ "info app": 1, "info library": 1 });
}

async function expectEntryPoints(app) {
  const { stdout } = await app.runFixture("entry-points.cjs");
  expect([...stdout.trim().split("\n"), "./package.json"]).toEqual(Object.keys(manifest.exports));
  expect((await app.run("node_modules/.bin/spanlog", ["--version"])).stdout).toContain(manifest.version);
}

async function expectTrace(app) {
  const { stderr, spans, logs } = await exportFrom(app, "traced.mjs", "http/protobuf");
  expect([stderr, spans.map((span) => span.traceId)]).toEqual(["", Array(2).fill(logs[0].traceId)]);
}

async function expectAllToWork(app) {
  await expectTrace(app);
  await expectEntryPoints(app);
  for (const protocol of ["http/protobuf", "http/json"]) await expectDelivery(app, protocol);
}

it.each([
  ["tarball", 20, /^0\.2/],
  ["tarball", 24, /^3\./],
  ["git", 20, /^0\.2/],
  ["git", 24, /^3\./],
])("installs from %s on Node %i", async (source, version, sdkLine) => {
  const app = await project(nodes[version]).install(sources[source], ...tracing(ANY));
  expect(app.versionOf("sdk-logs")).toMatch(sdkLine);
  await expectAllToWork(app);
});

it("works on Node 24 with api 1.9, and for http/json and tracing names a command that makes them work", async () => {
  const app = await project(nodes[24]).install(...otel("api@1.9"), ...tracing(2));
  await app.install(sources.tarball);
  expect([app.versionOf("api"), app.versionOf("sdk-logs")].join(" ")).toMatch(/^1\.9\.\d+ 3\./);
  await expectEntryPoints(app);
  await expectDelivery(app, "http/protobuf");

  const { stderr } = await exportFrom(app, "app.mjs", "http/json");
  expect(stderr).toContain("lost 2 of 2 records (no_sdk: 2)");
  const untraced = await exportFrom(app, "traced.mjs", "http/protobuf");
  const [, command] = /run: npm install (.*)/.exec(stderr);
  expect([bodies(untraced), untraced.stderr]).toEqual([["served"], expect.stringContaining(command)]);
  await app.install(...command.split(" "));
  await expectTrace(app);
  expect(app.versionOf("api")).toMatch(/^1\.9\./);
  await expectDelivery(app, "http/json");
});

/** Each dependency at the first version that its range allows on one line of the SDK. */
function lowEnds(line) {
  return Object.entries(manifest.dependencies).map(([name, range]) => {
    const starts = range.match(/(?<=\^|>=)[\d.]+/g);
    const firstOfNewLine = { "<0.400.0": "0.300.0", "<0.40.0": "0.34.0" }[range.split(" ").at(-1)] ?? starts.at(-1);
    return `${name}@${line === "old" ? starts[0] : firstOfNewLine}`;
  });
}

it("works on the oldest Node with the oldest dependencies, and beside their NodeSDK", async () => {
  const others = otel("api@1.9.0", "sdk-node@0.220.0", "sdk-trace@2.9.0", "context-async-hooks@2.9.0");
  const app = await project(nodes[20]).install(sources.tarball, ...lowEnds("old"), ...others);
  app.node = nodes.oldest;
  expect(app.versionOf("sdk-logs")).toBe("0.220.0");
  await expectAllToWork(app);

  const run = await exportFrom(app, "node-sdk.cjs", "http/protobuf");
  const senders = run.logs.map((log) => `${log.body} ${log.resource["service.name"]}`).sort();
  expect([run.stderr, senders]).toEqual([
    expect.stringMatching(/^spanlog: records go out under .*\n$/),
    ["bridged traced", "ours logged", "theirs traced"],
  ]);
});

it("works with the first release of the new SDK", async () => {
  const others = otel("api@1.10.0", "sdk-trace@3.0.0", "context-async-hooks@3.0.0");
  const app = await project(nodes[24]).install(sources.tarball, ...lowEnds("new"), ...others);
  expect(app.versionOf("sdk-logs")).toBe("3.0.0");
  await expectAllToWork(app);
});
