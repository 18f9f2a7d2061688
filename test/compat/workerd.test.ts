import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { tempDir } from "../support/child.ts";
import { TRACEPARENT } from "../support/correlated.ts";
import { closedPort, startReceiver } from "../support/receiver.ts";
import { bundle, expectBodies, expectServed, startRuntime } from "./support.ts";

const configuration = (port, url) => `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")],
      compatibilityDate = "2025-10-01",
      compatibilityFlags = ["nodejs_compat"],
      bindings = [(name = "LOGS_URL", text = "${url}")],
      globalOutbound = "loopback",
    )),
    (name = "loopback", network = (allow = ["127.0.0.1/32"])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
);`;

async function startWorker(receiver) {
  const [cwd, port] = [tempDir(), await closedPort()];
  writeFileSync(join(cwd, "worker.js"), await bundle("worker.js", ["workerd", "worker"]));
  writeFileSync(join(cwd, "config.capnp"), configuration(port, receiver.url));
  const server = startRuntime("workerd", ["serve", "config.capnp", "--control-fd=1"], receiver, { cwd });
  await server.printed('"listen"');
  return { url: `http://127.0.0.1:${port}/`, output: server.output };
}

it("delivers with waitUntil(flush())", async () => {
  const receiver = await startReceiver();
  const { url, output } = await startWorker(receiver);
  await expectServed(url, receiver);
  await expectBodies(url, receiver);
  expect(output.stderr).toBe("");
});

it.each([
  ["slow", () => ({ delayMs: 50 })],
  ["at times unavailable", ({ index }) => ({ status: index < 12 && index % 3 === 1 ? 503 : 200 })],
])("delivers each record of overlapping requests once, to a receiver that is %s", async (_name, script) => {
  const receiver = await startReceiver({ script });
  const { url, output } = await startWorker(receiver);
  const ids = Array.from({ length: 30 }, (_, index) => `r${index}`);
  const send = (id) => fetch(url, { headers: { traceparent: TRACEPARENT, "x-request-id": id } });
  await Promise.all(ids.map(async (id) => (await send(id)).text()));
  const delivered = () => receiver.logs.map((record) => record.attributes["http.request.id"]).sort();
  await expect.poll(delivered, { timeout: 30_000 }).toEqual([...ids, ...ids].sort());
  expect(output.stderr).toBe("");
});
