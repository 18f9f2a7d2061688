// Runs the samples of the README and of the recipes as they are printed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { jsonLines, ROOT, runScript, startScript } from "./support/child.ts";
import { closedPort, startReceiver } from "./support/receiver.ts";

const samplesOf = (page, language = "ts") =>
  [...readFileSync(join(ROOT, page), "utf8").matchAll(new RegExp(`^\`{3}${language}\n(.*?)^\`{3}`, "gms"))].map(
    ([, code]) => code,
  );
const [toStandardError, boundCallback] = samplesOf("docs/recipes.md");
const OFFLINE = { OTEL_LOGS_EXPORTER: "none", OTEL_TRACES_EXPORTER: "none" };

it("the README's service prints the README's line, and sends the record with its span", async () => {
  const [port, receiver] = [await closedPort(), await startReceiver()];
  const source = samplesOf("README.md")[0].replace("listen(3000)", `listen(${port}, "127.0.0.1")`);
  const { child, exited } = startScript(source, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint } });
  await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/`), { timeout: 30_000, interval: 100 });
  child.kill("SIGTERM");
  const { stdout } = await exited;
  const [{ traceId, spanId }] = receiver.spans;
  const shown = JSON.parse(samplesOf("README.md", "json")[0]);
  expect(JSON.parse(stdout)).toEqual({ ...shown, time: expect.any(String), trace_id: traceId, span_id: spanId });
  expect(receiver.logs).toMatchObject([{ traceId, spanId, attributes: shown.attributes }]);
});

it("a stdio server's standard output stays its own", async () => {
  const { stdout, stderr } = await runScript(
    `${toStandardError} const { getLogger, setLevel } = await import("spanlog");
    setLevel("a", "trace"); getLogger("a").trace("low"); process.stdout.write("protocol"); throw new Error("boom");`,
    { env: OFFLINE },
  );
  expect([stdout, stderr]).toEqual(["protocol", expect.stringMatching(/"low".*"fatal"/s)]);
});

it("a bound callback keeps its ids and attributes, and an unbound one does not", async () => {
  const { stdout } = await runScript(
    `${boundCallback} import { withAttributes } from "spanlog"; import { start } from "spanlog/sdk";
    start({ tracing: true });
    const jobs = new (await import("node:events")).EventEmitter();
    withAttributes({ order: 7 }, () => getLogger("a").scope("request", () => {
      watch(jobs); jobs.once("done", () => getLogger("jobs").info("unbound"));
    }));
    jobs.emit("done");`,
    { env: OFFLINE, type: "module-typescript" },
  );
  const [started, , bound, unbound] = jsonLines(stdout);
  expect(bound).toMatchObject({
    message: "job done",
    trace_id: expect.stringContaining(started.trace_id),
    attributes: { order: 7 },
  });
  expect([unbound.message, unbound.trace_id, unbound.attributes]).toEqual(["unbound", undefined, undefined]);
});
