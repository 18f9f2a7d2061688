import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { Rolldown } from "tsdown";
import { describe, expect, it } from "vitest";
import { bundleBytes } from "../bench/logging/footprint.ts";
import { ROOT, runScript, startProcess, tempDir } from "./support/child.ts";
import { ORDER_PLACED, SPAN_ID, TRACE_ID } from "./support/correlated.ts";
import { startReceiver } from "./support/receiver.ts";

const SETUPS = {
  otlpSink: `import { configure } from "spanlog"; import { otlpSink } from "spanlog/otlp";
    configure({ sinks: [otlpSink()] });`,
  start: `import { start } from "spanlog/sdk"; start({ serviceName: "shop" });`,
};
const PLACE_ORDER = `
  import { trace } from "@opentelemetry/api";
  import { getLogger } from "spanlog";
  getLogger("shop")
    .in(trace.wrapSpanContext({ traceId: "${TRACE_ID}", spanId: "${SPAN_ID}", traceFlags: 1 }))
    .info("order placed", { total: 42.5, items: 2, customer: { tier: "gold", password: "hunter2" } });`;

async function bundle(contents, options) {
  const common = { bundle: true, minify: true, platform: "node", write: false };
  const { outputFiles, warnings } = await build({ stdin: { contents, resolveDir: ROOT }, ...common, ...options });
  expect(warnings).toEqual([]);
  return outputFiles[0].text;
}

/** Runs a bundle as the only file of a folder outside the checkout. */
function runAlone(code, name, env) {
  const cwd = tempDir();
  writeFileSync(join(cwd, name), code);
  return startProcess(process.execPath, [name], { cwd, env }).exited;
}

describe("a minified single-file bundle, with no node_modules", () => {
  it.each([
    ["otlpSink", "esm"],
    ["otlpSink", "cjs"],
    ["start", "esm"],
    ["start", "cjs"],
  ])("delivers at process.exit() through %s, as %s", async (setup, format) => {
    const receiver = await startReceiver();
    const code = await bundle(`${SETUPS[setup]}${PLACE_ORDER} process.exit(0);`, { format });
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint };
    expect(await runAlone(code, format === "esm" ? "app.mjs" : "app.cjs", env)).toMatchObject({ code: 0, stderr: "" });
    expect(receiver.logs).toMatchObject([ORDER_PLACED]);
  });

  it("has the tracer, and says that it lacks the instrumentations", async () => {
    const receiver = await startReceiver();
    const source = `import { trace } from "@opentelemetry/api"; import { start } from "spanlog/sdk";
      start({ tracing: true }); setTimeout(() => trace.getTracer("a").startSpan("work").end(), 500);`;
    const code = await bundle(source, { format: "esm" });
    const { stderr } = await runAlone(code, "app.mjs", { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint });
    expect([stderr, receiver.spans[0]?.name]).toEqual([
      expect.stringMatching(/^spanlog: requests are not traced.*\n$/),
      "work",
    ]);
  });

  it.each([
    ["esm", "http/protobuf"],
    ["esm", "http/json"],
    ["cjs", "http/json"],
  ])("loads the SDK packages that start() needs, as %s, for %s", async (format, protocol) => {
    const receiver = await startReceiver();
    const code = await bundle(SETUPS.start + PLACE_ORDER, { format });
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint, OTEL_EXPORTER_OTLP_PROTOCOL: protocol };
    expect(await runAlone(code, format === "esm" ? "app.mjs" : "app.cjs", env)).toMatchObject({ code: 0, stderr: "" });
    expect(receiver.logs).toMatchObject([ORDER_PLACED]);
    expect(receiver.metrics.map((metric) => metric.name)).toContainEqual(expect.stringMatching(/^spanlog\./));
  });
});

describe("a worker thread", () => {
  it.each([
    ["runs out of work", ""],
    ["calls process.exit()", "process.exit(0);"],
  ])("delivers when it %s", async (_name, ending) => {
    const receiver = await startReceiver();
    const source = JSON.stringify(SETUPS.otlpSink + PLACE_ORDER + ending);
    const main = `import { Worker } from "node:worker_threads"; new Worker(${source}, { eval: true });`;
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint };
    expect(await runScript(main, { env })).toMatchObject({ code: 0, stderr: "" });
    expect(receiver.logs).toMatchObject([ORDER_PLACED]);
  });
});

describe("two copies in one process", () => {
  it.each(["the CommonJS build", "a minified bundle"])("share everything with %s", async (kind) => {
    const receiver = await startReceiver();
    const library = `module.exports = { ...require("spanlog"), ...require("spanlog/http") };`;
    const file = join(tempDir(), "library.cjs");
    writeFileSync(file, await bundle(library, { format: "cjs" }));
    const load = kind.includes("bundle")
      ? `require(${JSON.stringify(file)})`
      : `{ ...require("spanlog"), ...require("spanlog/http") }`;
    const result = await runScript(`
      import { createRequire } from "node:module";
      import * as first from "spanlog";
      import { logFetch } from "spanlog/http";
      import { otlpSink } from "spanlog/otlp";
      const require = createRequire(process.cwd() + "/");
      const second = ${load};
      if (second.getLogger === first.getLogger) throw new Error("there is only one copy");
      const log = second.getLogger("shop");
      first.configure({ sinks: [otlpSink({ url: "${receiver.url}" })], redact: { keys: ["card"] } });
      first.setLevel("shop", "debug");
      const headers = { traceparent: "00-${TRACE_ID}-${SPAN_ID}-01", "x-request-id": "r1" };
      await logFetch(() => first.withAttributes({ tenant: "a" }, async () => {
        await null;
        log.debug("paid", { card: "4111", pin: first.secret(1), total: first.double(2), id: second.currentRequestId() });
        return new Response();
      }), { ignore: ["*"] })(new Request("http://127.0.0.1/", { headers }));
      await second.flush();
      console.log(JSON.stringify(second.stats().sinks));`);
    expect(result.stderr).toBe("");
    expect(JSON.parse(result.stdout)).toMatchObject([{ accepted: 1, delivered: 1 }]);
    const attributes = { card: "[redacted]", pin: "[redacted]", tenant: "a", id: "r1", "http.request.id": "r1" };
    expect(receiver.logs).toMatchObject([{ traceId: TRACE_ID, attributes }]);
    expect(receiver.logs[0].raw.attributes).toContainEqual({ key: "total", value: { doubleValue: 2 } });
  });
});

describe("stripping debug calls", () => {
  const program = (label) => `
    import { configure, getLogger } from "spanlog";
    configure({ level: "all" });
    const log = getLogger("shop");
    const explain = () => console.log("EXPLAINED");
    ${label} log.debug("DEBUG_TEXT", () => ({ plan: explain() }));
    ${label} log.trace("TRACE_TEXT", { plan: explain() });
    log.info("kept");`;

  async function rolldown(source, treeshake) {
    const input = join(ROOT, "virtual-app.js");
    const plugin = {
      name: "app",
      resolveId: (id) => (id === input ? id : null),
      load: (id) => (id === input ? source : null),
    };
    const options = { input, platform: "node", plugins: [plugin], treeshake, write: false, output: { minify: true } };
    return (await Rolldown.build(options)).output[0].code;
  }

  it("removes labelled calls and their arguments, with esbuild", async () => {
    const whole = await runAlone(await bundle(program("DEV:")), "app.cjs");
    expect(whole).toMatchObject({ stdout: "EXPLAINED\nEXPLAINED\n", stderr: expect.stringContaining("DEBUG_TEXT") });
    const code = await bundle(program("DEV:"), { dropLabels: ["DEV"] });
    expect(code).not.toMatch(/DEBUG_TEXT|TRACE_TEXT|EXPLAINED/);
    expect(await runAlone(code, "app.cjs")).toMatchObject({ stdout: "", stderr: expect.stringMatching(/^.* kept\n$/) });
  });

  it("removes unlabelled calls, but not an eager argument's effects, with Rolldown", async () => {
    expect(await rolldown(program(""), true)).toContain("DEBUG_TEXT");
    const code = await rolldown(program(""), { manualPureFunctions: ["log.debug", "log.trace"] });
    expect(code).not.toMatch(/DEBUG_TEXT|TRACE_TEXT/);
    const stripped = await runAlone(code, "app.mjs");
    expect(stripped).toMatchObject({ stdout: "EXPLAINED\n", stderr: expect.stringMatching(/^.* kept\n$/) });
  });
});

it("keeps one logger and the console sink within 25 KiB in a browser", () => {
  expect(bundleBytes(false)).toBeLessThan(25 * 1024);
});
