import { once } from "node:events";
import http from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { runScript } from "../support/child.ts";
import { startReceiver } from "../support/receiver.ts";

/** Without these, the tracers ask cloud metadata addresses and their own services. */
const LOOPBACK_ONLY = {
  OTEL_NODE_RESOURCE_DETECTORS: "env,host,os,process",
  DD_INSTRUMENTATION_TELEMETRY_ENABLED: "false",
  DD_REMOTE_CONFIGURATION_ENABLED: "false",
  DD_CRASHTRACKING_ENABLED: "false",
  DD_TRACE_STARTUP_LOGS: "false",
};

/** Runs CommonJS among the tracers. `vendor` is all that was posted to the address in `VENDOR`, as text. */
export async function runBesideTracers(body, { flags, env } = {}) {
  const receiver = await startReceiver();
  let vendor = "";
  const server = http.createServer(async (request, response) => {
    const bytes = await buffer(request);
    vendor += bytes.toString("latin1");
    response.end("{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const addresses = { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint, VENDOR: `127.0.0.1:${server.address().port}` };
  const ended = await runScript(`(async () => { ${body} })()`, {
    type: "commonjs",
    cwd: join(import.meta.dirname, "packages"),
    flags,
    env: { ...LOOPBACK_ONLY, ...addresses, ...env },
  });
  return Object.assign(receiver, ended, { vendor });
}
