// Logs each failure to every sink, and leaves the bytes that each one wrote in the folder that is its argument.
import { once } from "node:events";
import { appendFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import net from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { DgramSocket } from "node-unix-socket";
import { configure, consoleSink, ecsFormat, flush, gcpFormat, getLogger, logfmtFormat, prettyFormat } from "spanlog";
import { fileSink, journaldSink, stdoutSink, syslogSink } from "spanlog/node";
import { otelSink, spanEventSink } from "spanlog/otel";
import { otlpSink } from "spanlog/otlp";
import { FAILURES, SECRET_FORMS } from "./libraries/failures.ts";
import { closeAll, startPostgres } from "./libraries/servers.ts";

const pathOf = (name) => join(process.argv[2], name);
const keep = (name, bytes) => appendFileSync(pathOf(name), bytes);

async function addressOf(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `127.0.0.1:${server.address().port}`;
}

const otlp = http.createServer(async (request, response) => {
  const body = await buffer(request);
  keep("otlp", request.headers["content-encoding"] === "gzip" ? gunzipSync(body) : body);
  response.end();
});
const syslog = net.createServer((socket) => socket.on("data", (bytes) => keep("syslog", bytes)));
const journal = new DgramSocket();
journal.bind(pathOf("journal.sock"));
journal.on("data", (bytes) => keep("journald", bytes));
const keepCalls =
  (name) =>
  (...values) =>
    keep(name, JSON.stringify(values));
// A browser's console gets the values themselves, which Node's would abridge.
console.error = keepCalls("console");
// A span takes only so many events.
const newSpan = () => ({
  spanContext: () => ({ traceId: "a".repeat(32), spanId: "b".repeat(16), traceFlags: 1 }),
  isRecording: () => true,
  addEvent: keepCalls("spanEvents"),
  setStatus: keepCalls("spanEvents"),
});
const emit = ({ body, attributes }) => keepCalls("otel")(body, attributes);
const formats = { pretty: prettyFormat(), logfmt: logfmtFormat(), ecs: ecsFormat(), gcp: gcpFormat() };

configure({
  sinks: [
    stdoutSink({ format: "json" }),
    consoleSink(),
    fileSink({ path: pathOf("file") }),
    ...Object.entries(formats).map(([name, format]) => fileSink({ path: pathOf(name), format })),
    otlpSink({ url: `http://${await addressOf(otlp)}/v1/logs` }),
    syslogSink({ url: `tcp://${await addressOf(syslog)}`, maxMessageBytes: 64 * 1024 }),
    journaldSink({ socketPath: pathOf("journal.sock") }),
    otelSink({ loggerProvider: { getLogger: () => ({ emit, enabled: () => true }) } }),
    spanEventSink(),
  ],
});

const postgres = await startPostgres();
for (const { name, fail } of FAILURES) {
  const error = await fail(postgres).then(
    () => Promise.reject(new Error(`${name} did not fail`)),
    (thrown) => thrown,
  );
  const log = getLogger("shop").in(newSpan());
  const ways = {
    "as the main error": () => log.error(`failed: ${error.message}`, error),
    "under another key": () => log.error("failed", { other: error }),
    "as a cause": () => log.error(new Error("checkout failed", { cause: error })),
  };
  for (const [way, write] of Object.entries(ways)) {
    log.error(`<<${name}, ${way}>>`);
    write();
    await flush({ timeoutMs: 30_000 });
  }
  await closeAll();
}
getLogger("shop").in(newSpan()).error("<<end>>");
await flush({ timeoutMs: 30_000 });
writeFileSync(pathOf("expected.json"), JSON.stringify({ failures: FAILURES, secrets: SECRET_FORMS }));
// Lets this process's own receivers read what was sent last.
setTimeout(() => process.exit(), 500);
