import { expect, it } from "vitest";
import { runBesideTracers } from "./support.ts";

const run = (body, options = "{ stdout: false }") =>
  runBesideTracers(
    `require("spanlog/sdk").start(${options}); ${body}; await new Promise((done) => setTimeout(done, 200));`,
    {
      flags: ["--import", "@opentelemetry/auto-instrumentations-node/register"],
      env: { OTEL_SERVICE_NAME: "shop" },
    },
  );

const BRIDGED = {
  pino: `require("pino")({}, require("spanlog/bridges").pinoDestination()).child({ a: 1 }).info({ password: "hunter2" }, "signed in")`,
  winston: `require("winston").createLogger({ transports: [require("spanlog/bridges").winstonTransport()] }).info("signed in", { password: "hunter2" })`,
  "winston, added later": `require("winston").createLogger({}).add(require("spanlog/bridges").winstonTransport()).info("signed in", { password: "hunter2" })`,
};

it.each(Object.entries(BRIDGED))("a record bridged from %s arrives once, redacted", async (_name, body) => {
  const { logs, stderr } = await run(body);
  expect([stderr, logs.map((log) => [log.body, log.attributes.password])]).toEqual(["", [["signed in", "[redacted]"]]]);
});

it.each(["pino", "winston"])(
  "where spanlog exports nothing, the instrumentation still sends what %s logs",
  async (name) => {
    const { logs } = await run(BRIDGED[name], "{ stdout: false, otlp: false }");
    expect(logs.map((log) => log.body)).toEqual(["signed in"]);
  },
);

it("the instrumentation still sends the lines of a multistream that the bridge does not get", async () => {
  const { logs } = await run(`const pino = require("pino");
    const log = pino({}, pino.multistream([{ level: "warn", stream: require("spanlog/bridges").pinoDestination() }]));
    log.info("theirs"); log.warn({ password: "hunter2" }, "ours"); log.info("theirs too"); pino(process.stdout).info("apart")`);
  expect(logs.map((log) => log.body).sort()).toEqual(["apart", "ours", "theirs", "theirs too"]);
  expect(JSON.stringify(logs.map((log) => log.attributes))).not.toContain("hunter2");
});

it("gives one resource, and puts Express's request record on the server span", async () => {
  const { logs, spans, metrics, stderr } = await run(`
    const app = require("express")().use(require("spanlog/http").logExpress()).use((request, response, next) => next());
    app.get("/orders/:id", (request, response) => { require("spanlog").getLogger("a").info("found"); response.end(); });
    const server = app.listen(0, "127.0.0.1");
    await require("node:events").once(server, "listening");
    await fetch("http://127.0.0.1:" + server.address().port + "/orders/7", { headers: { connection: "close" } });
    server.close()`);
  const server = spans.find(({ raw }) => raw.kind === 2);
  const handler = spans.find(({ events }) => events[0]?.attributes["log.message"] === "found");
  expect([stderr, logs.map((log) => [log.body, log.spanId])]).toEqual([
    "",
    [
      ["found", handler.spanId],
      ["GET /orders/:id 200", server.spanId],
    ],
  ]);
  expect(handler.name).toMatch(/^request handler/);
  expect(server.events.map((event) => event.attributes["log.message"])).toEqual(["GET /orders/:id 200"]);
  expect(JSON.stringify(spans)).not.toContain("/v1/logs");
  const { "process.command_args": _secret, ...resource } = server.resource;
  expect(logs.map((log) => log.resource)).toEqual([resource, resource]);
  expect(metrics.find(({ name }) => name === "spanlog.records").resource).toEqual(server.resource);
});

it("without the process detector, as the manual advises, no signal has the command line", async () => {
  const { logs, metrics } = await runBesideTracers(
    `require("spanlog/sdk").start(); require("spanlog").getLogger("a").info("m");
    await new Promise((done) => setTimeout(done, 200));`,
    {
      flags: ["--import", "@opentelemetry/auto-instrumentations-node/register"],
      env: { OTEL_NODE_RESOURCE_DETECTORS: "env,host,os,serviceinstance" },
    },
  );
  expect(metrics.find(({ name }) => name === "spanlog.records").resource).toEqual(logs[0].resource);
  expect(logs[0].resource).not.toHaveProperty(["process.command_args"]);
});
