// keepTraces, annotate and debug tokens in a service that has a tracer, with and without request logging.
import { describe, expect, it } from "vitest";
import { makeToken, signersOf } from "../packages/core/src/logger/debug-token.ts";
import { jsonLines } from "./support/child.ts";
import { bodies, runService } from "./support/service.ts";

const SECRET = "s".repeat(32);
const UNSAMPLED = { OTEL_TRACES_SAMPLER: "parentbased_traceidratio", OTEL_TRACES_SAMPLER_ARG: "0" };
const SERVER = 2;

/** Serves each path with the function of that name in `routes`, and then runs `rest`. */
const service = (setUp, routes, rest, wrap = "") => `
  import { annotate, keepTraces } from "spanlog";
  import { logHttp } from "spanlog/http";
  import { setTimeout as sleep } from "node:timers/promises";
  ${setUp};
  const { createServer } = (await import("node:module")).createRequire(import.meta.url)("node:http");
  const log = getLogger("shop");
  const inSpan = (work) => trace.getTracer("test").startActiveSpan("child", (span) => [work(), span.end()]);
  const routes = { ${routes} };
  const server = createServer(${wrap}(async (request, response) => {
    await routes[request.url.slice(1)](response.setHeader("connection", "close"));
    response.end();
  }));
  await new Promise((done) => server.listen(0, "127.0.0.1", done).unref());
  const call = (path, headers) =>
    fetch("http://127.0.0.1:" + server.address().port + "/" + path, { headers }).then((reply) => reply.text());
  ${rest}`;
const ofShop = (run) => jsonLines(run.stdout).filter(({ logger }) => logger === "shop");
const marked = (run, key) => ofShop(run).map(({ message, attributes }) => [message, attributes?.[`spanlog.${key}`]]);

describe("a server span with no request logging", () => {
  it.each([
    ["keeps every trace", "ratio: 0,", {}],
    ["leaves the trace out", "", UNSAMPLED],
  ])("is judged by its end where the tracer %s", async (_name, ratio, env) => {
    const script = service(
      `start({ tracing: true, filters: [keepTraces({ ${ratio} slowerThanMs: 500 })] })`,
      `good() { inSpan(() => log.info("good")); },
      refused(response) { inSpan(() => log.debug("refused")); response.statusCode = 503; },
      failed() { log.debug("failed"); trace.getActiveSpan().setStatus({ code: 2 }); },
      async slow() { await sleep(600); inSpan(() => log.debug("slow")); }`,
      `for (const path in routes) await call(path);`,
    );
    expect(marked(await runService(script, { env }), "kept")).toEqual([
      ["refused", "error"],
      ["failed", "error"],
      ["slow", "slow"],
    ]);
  });

  it("frees the records of its spans and scopes at a good end", async () => {
    const script = service(
      `start({ tracing: true, filters: [keepTraces({ ratio: 0, maxBytes: 20_000 })] })`,
      `good() { inSpan(() => log.info("x".repeat(1000))); log.scope("load", () => log.debug("x".repeat(1000))); }`,
      `for (let count = 0; count < 20; count++) await call("good");`,
    );
    expect(await runService(script)).toMatchObject({ code: 0, stdout: "", stderr: "" });
  });

  it("takes annotations from its spans and scopes, and warns only of a late one", async () => {
    const script = service(
      `start({ tracing: true })`,
      `order() {
        inSpan(() => annotate({ user: { id: 7 }, "http.route": "/:name" }));
        log.scope("load", () => annotate({ rows: 2 }), { logStart: false });
        sleep(100).then(() => annotate({ late: true }));
      }`,
      `await call("order");`,
    );
    const run = await runService(script);
    const served = run.spans.find(({ raw }) => raw.kind === SERVER);
    expect(served).toMatchObject({ name: "GET /:name", attributes: { "user.id": 7, rows: 2 } });
    expect(run.logs).toMatchObject([
      { body: "load finished", attributes: { rows: 2 } },
      { body: "annotated after the end", spanId: served.spanId, attributes: { late: true } },
    ]);
    expect(run.stderr).toBe("");
  });

  it.each([
    ["spanlog's tracer", "start({ tracing: true })"],
    ["a tracer and a filter that leave it out", "start({ tracing: true, filters: [keepTraces()] })"],
    [
      "the application's tracer",
      "new NodeSDK({ autoDetectResources: false, instrumentations: [new HttpInstrumentation()] }).start(); start()",
    ],
  ])("takes a debug token, and passes it on, with %s", async (_name, setUp) => {
    const { token, id } = makeToken(signersOf("secret", SECRET)[0], Date.now() + 600_000);
    const forged = makeToken(signersOf("secret", "f".repeat(32))[0], Date.now() + 600_000).token;
    const script = service(
      setUp,
      `async front() {
        log.debug("front");
        const { get } = (await import("node:module")).createRequire(import.meta.url)("node:http");
        await new Promise((done) => get("http://127.0.0.1:" + server.address().port + "/back", (reply) => done(reply.resume())));
      },
      back() { log.scope("load", () => log.debug("back"), { level: "trace" }); }`,
      `for (const token of ["${token}", "${forged}"]) await call("front", { baggage: "spanlog.debug=" + token });
      await call("front");`,
    );
    const run = await runService(script, { env: { ...UNSAMPLED, SPANLOG_DEBUG_SECRET: SECRET } });
    expect(marked(run, "debug_id")).toEqual([
      ["front", id],
      ["back", id],
    ]);
    expect(run.stderr).toMatch(/^spanlog: a debug token was ignored: .*\n$/);
  });
});

describe.each(["", "logHttp"])("a request that is cut off %s", (wrap) => {
  const cutOff = (ending) =>
    runService(
      service(
        `start({ tracing: true, filters: [keepTraces({ ratio: 0 })] })`,
        `good() { log.info("good"); },
        async hangs() { log.info("received"); log.debug("waiting"); arrived(); await sleep(30_000); }`,
        `let arrived;
        await call("good");
        await new Promise((done) => { arrived = done; call("hangs"); });
        setTimeout(() => { ${ending}; }, 20);`,
        wrap,
      ),
    );

  it.each([
    ["a crash elsewhere", `throw new Error("oops")`, { code: 1 }],
    ["SIGTERM", `process.kill(process.pid, "SIGTERM")`, { signal: "SIGTERM" }],
    ["an exit code", "process.exit(3)", { code: 3 }],
  ])("by %s is whole", async (_name, ending, outcome) => {
    const run = await cutOff(ending);
    expect(run).toMatchObject(outcome);
    expect(marked(run, "kept")).toEqual([
      ["received", "unfinished"],
      ["waiting", "unfinished"],
    ]);
    expect(bodies(run).slice(-2)).toEqual(["received", "waiting"]);
  });

  it("by a good exit is not kept", async () => {
    expect(await cutOff("process.exit(0)")).toMatchObject({ code: 0, stdout: "" });
  });
});
