import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { jsonLines, runScript, tempDir } from "./support/child.ts";

const IMPORTS = `
  import { ecsFormat, getLogger } from "spanlog";
  import { fileSink } from "spanlog/node";
  import { start } from "spanlog/sdk";`;

/** Runs `body` with `ecs` on standard output and `gcp` in a file. */
async function inBothSchemas(options, body, env) {
  const path = join(tempDir(), "gcp.log");
  const { stdout, stderr } = await runScript(
    `${IMPORTS}
    const sinks = [fileSink({ path: ${JSON.stringify(path)}, format: "gcp" })];
    start({ otlp: false, stdout: { format: ecsFormat() }, sinks, ${options} });
    ${body}`,
    { env },
  );
  expect(stderr).toBe("");
  return { ecs: jsonLines(stdout), gcp: jsonLines(readFileSync(path, "utf8")) };
}

it("names the service of start(), in formats that were made before it", async () => {
  const env = { OTEL_SERVICE_NAME: "beaten", OTEL_RESOURCE_ATTRIBUTES: "deployment.environment.name=test" };
  const options = 'serviceName: "checkout", resource: { "service.version": 2, "service.instance.id": "a" }';
  const { ecs, gcp } = await inBothSchemas(options, 'getLogger().info("m")', env);
  expect(ecs).toMatchObject([
    { "service.name": "checkout", "service.version": "2", "service.environment": "test", "service.node.name": "a" },
  ]);
  expect(gcp[0].serviceContext).toEqual({ service: "checkout", version: "2" });
});

it("names no service where none is known", async () => {
  const { ecs, gcp } = await inBothSchemas("", 'getLogger().info("m")');
  expect([ecs[0]["service.name"], gcp[0].serviceContext]).toEqual([undefined, undefined]);
});

it("puts a real request where each backend looks for it", async () => {
  const body = `
    import { createServer } from "node:http";
    import { logHttp } from "spanlog/http";
    const server = createServer(logHttp((_, response) => response.writeHead(404).end()));
    server.listen(0, "127.0.0.1", async () => {
      const headers = { "user-agent": "test", "x-request-id": "r1", connection: "close" };
      await fetch("http://127.0.0.1:" + server.address().port + "/a?b=1", { headers });
      server.close();
    });`;
  const { ecs, gcp } = await inBothSchemas("", body);
  const { duration_ms, "server.port": port } = ecs[0].attributes;
  expect(ecs[0]).toMatchObject({
    "http.request.id": "r1",
    "http.request.method": "GET",
    "http.response.status_code": 404,
    "http.version": "1.1",
    "event.duration": Math.round(duration_ms * 1e6),
    "url.domain": "127.0.0.1",
    "url.port": port,
    "url.path": "/a",
    "url.query": "b=1",
    "client.address": "127.0.0.1",
    "user_agent.original": "test",
  });
  expect(gcp[0].httpRequest).toEqual({
    requestMethod: "GET",
    requestUrl: `http://127.0.0.1:${port}/a?b=1`,
    status: 404,
    latency: `${(duration_ms / 1000).toFixed(6)}s`,
    userAgent: "test",
    remoteIp: "127.0.0.1",
    protocol: "HTTP/1.1",
  });
});

it("bounds the lines of each sink by its own maxLineBytes", async () => {
  const path = join(tempDir(), "app.log");
  const { stdout } = await runScript(`${IMPORTS}
    const sinks = [fileSink({ path: ${JSON.stringify(path)}, maxLineBytes: 2048 })];
    start({ otlp: false, stdout: { maxLineBytes: 16_384 }, sinks });
    getLogger().info("m", { body: "x".repeat(100_000), n: 1 });`);
  for (const [text, bound] of [
    [stdout, 16_384],
    [readFileSync(path, "utf8"), 2048],
  ]) {
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(bound);
    expect(text.length).toBeGreaterThan(0.8 * bound);
    expect(JSON.parse(text).attributes.n).toBe(1);
  }
});
