import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../support/child.ts";
import { startReceiver } from "../support/receiver.ts";
import { bodies, lastMetric } from "../support/service.ts";
import { Project } from "./project.ts";

export const otel = (...names) => names.map((name) => `@opentelemetry/${name}`);
export const tracing = (version) =>
  otel(`sdk-trace@${version}`, `context-async-hooks@${version}`, `resources@${version}`, "api-logs");

export const project = (node, fields) => new Project(mkdtempSync(join(inject("scratch"), "project-")), node, fields);

export async function exportFrom(app, fixture, protocol) {
  const receiver = await startReceiver();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint, OTEL_EXPORTER_OTLP_PROTOCOL: protocol };
  return Object.assign(receiver, await app.runFixture(fixture, env));
}

export async function expectDelivery(app, protocol) {
  const run = await exportFrom(app, "app.mjs", protocol);
  expect([run.stderr, bodies(run)]).toEqual(["", ["ours", "theirs"]]);
  const { expected, total } = run.logs[0].attributes;
  expect([expected.length, total]).toEqual([32, 42.5]);
  expect([...run.logs.map((log) => log.traceId), JSON.parse(run.stdout).trace_id]).toEqual(Array(3).fill(expected));
  expect(lastMetric(run, "spanlog.records")).toEqual({ "info app": 1, "info library": 1 });
}

export async function expectEntryPoints(app) {
  const { stdout } = await app.runFixture("entry-points.cjs");
  expect([...stdout.trim().split("\n"), "./package.json"]).toEqual(Object.keys(manifest.exports));
  expect((await app.runBin("spanlog", "--version")).stdout).toContain(manifest.version);
}

export async function expectTrace(app) {
  const { stderr, spans, logs } = await exportFrom(app, "traced.mjs", "http/protobuf");
  expect([stderr, spans.map((span) => span.traceId)]).toEqual(["", Array(2).fill(logs[0].traceId)]);
}

export async function expectAllToWork(app) {
  await expectTrace(app);
  await expectEntryPoints(app);
  for (const protocol of ["http/protobuf", "http/json"]) await expectDelivery(app, protocol);
}

/** What a compiler says of these files, with `skipLibCheck: false`. By default it is the checkout's. */
export function typeErrors(app, files, options, compiler = join(ROOT, "node_modules/typescript/bin/tsc")) {
  const compilerOptions = { strict: true, module: "node16", target: "es2022", outDir: "out", types: [], ...options };
  writeFileSync(join(app.folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  const output = ({ stdout, stderr }) => stdout + stderr;
  return app.run(app.node, [compiler]).then(output, (exit) => output(exit) || exit.message);
}
