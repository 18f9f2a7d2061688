// A destination for each kind of sink, with the faults that it can have. Each reads the records' numbers from the bytes.
import { once } from "node:events";
import { readdirSync, readFileSync, renameSync } from "node:fs";
import http from "node:http";
import { createRequire } from "node:module";
import net from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { onTestFinished } from "vitest";
import { tempDir } from "../child.ts";
import { grpcServer, status } from "../grpc-receiver.ts";
import { slowPipe } from "../pipe.ts";

const numbersIn = (bytes) => [...bytes.matchAll(/record #(\d+)#/g)].map((match) => Number(match[1]));

/** `sink` is source for the child. `mayDrop` lists the only reasons that its faults justify. */
const destination = (fields) => ({ fault: undefined, arrived: [], refused: 0, mayDrop: [], ...fields });

function take(self, bytes) {
  for (const n of numbersIn(bytes)) self.arrived.push(n);
}

/** Takes a stream's chunks, which may end anywhere. */
function streamInto(self) {
  let rest = "";
  return (chunk) => {
    const all = rest + chunk.toString("latin1");
    const end = Math.max(0, all.search(/record #\d*$|r?e?c?o?r?d? ?$/));
    take(self, all.slice(0, end));
    rest = all.slice(end);
  };
}

async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: server.address().port, sockets };
}

async function overHttp(factory, options) {
  const self = destination({
    faults: [503, 429, 400, 413, "hang", "reset", "slow"],
    mayDrop: ["queue_full", "refused", "too_large"],
  });
  const server = http.createServer(async (request, response) => {
    const { fault } = self;
    if (fault === "reset") return request.once("data", () => request.socket.resetAndDestroy());
    const body = await text(request.setEncoding("latin1")).catch(() => undefined);
    if (body === undefined || fault === "hang") return;
    const status = typeof fault === "number" && (fault !== 413 || body.length > 4000) ? fault : 200;
    if (status === 200) take(self, body);
    if (status === 400) self.refused += numbersIn(body).length;
    setTimeout(() => response.writeHead(status).end(), fault === "slow" ? 50 : 0);
  });
  const url = `http://127.0.0.1:${(await listen(server)).port}/v1/logs`;
  const all = { url, maxQueueBytes: 150_000, timeoutMs: 3000, ...options };
  return Object.assign(self, { sink: `${factory}({ name, ...${JSON.stringify(all)} })` });
}

async function overGrpc() {
  const self = destination({
    faults: ["UNAVAILABLE", "INVALID_ARGUMENT", "too large", "hang", "CANCELLED", "slow"],
    mayDrop: ["queue_full", "refused", "too_large"],
  });
  const server = await grpcServer((_signal, { request }, done) => {
    const { fault } = self;
    const body = request.toString("latin1");
    if (fault === "hang") return;
    if (fault === "too large" && body.length > 4000)
      return done({ code: status.RESOURCE_EXHAUSTED, details: "Received message larger than max" });
    if (fault === "INVALID_ARGUMENT") self.refused += numbersIn(body).length;
    if (fault in status) return done({ code: status[fault] });
    take(self, body);
    setTimeout(() => done(null, Buffer.alloc(0)), fault === "slow" ? 50 : 0);
  });
  const all = { url: server.endpoint, protocol: "grpc", maxQueueBytes: 150_000, timeoutMs: 3000 };
  return Object.assign(self, { sink: `otlpSink({ name, ...${JSON.stringify(all)} })` });
}

/** Syslog has no acknowledgements, so the receiver reads to the end of each connection that it hangs up. */
async function syslog() {
  const self = destination({ faults: ["stalled", "hang-up"], mayDrop: ["queue_full"] });
  const server = net.createServer({ allowHalfOpen: true }, (socket) => {
    socket.on("data", streamInto(self)).on("end", () => socket.end());
  });
  const { port, sockets } = await listen(server);
  self.apply = () => {
    for (const socket of sockets) {
      if (self.fault === "stalled") socket.pause();
      else if (self.fault === "hang-up") socket.resume().end();
      else socket.resume();
    }
  };
  return Object.assign(self, { sink: `syslogSink({ name, url: "tcp://127.0.0.1:${port}", maxQueueBytes: 150_000 })` });
}

function journald() {
  const self = destination({ faults: ["absent"], mayDrop: ["queue_full"], isOrdered: true });
  const path = join(tempDir(), "socket");
  const socket = new (createRequire(import.meta.url)("node-unix-socket").DgramSocket)();
  socket.bind(path);
  socket.on("data", (bytes) => take(self, bytes.toString("latin1")));
  onTestFinished(() => socket.close());
  let at = path;
  self.apply = () => {
    const from = at;
    at = self.fault ? `${path}.away` : path;
    renameSync(from, at);
  };
  const options = { socketPath: path, source: false, maxQueueBytes: 150_000 };
  return Object.assign(self, { sink: `journaldSink({ name, ...${JSON.stringify(options)} })` });
}

function stdout() {
  const self = destination({ faults: [0, 2000], isOrdered: true, sink: "stdoutSink({ name })" });
  const pipe = slowPipe(Infinity, streamInto(self));
  self.apply = () => {
    pipe.bytesATick = self.fault ?? Infinity;
  };
  return Object.assign(self, { descriptor: pipe.writer });
}

/** Its faults are the whole child's, so the spool has them too. */
function file() {
  const folder = tempDir();
  const options = { path: join(folder, "app.log"), maxBytes: 500_000, compress: true };
  const self = destination({ faults: ["EMFILE", "EIO", "ENOMEM"], isOnce: true });
  self.collect = () => {
    for (const name of readdirSync(folder)) {
      const bytes = readFileSync(join(folder, name));
      take(self, (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString());
    }
  };
  return Object.assign(self, { sink: `fileSink({ name, ...${JSON.stringify(options)} })` });
}

/** The child's own `receive` stands for the user's code, and reports what it took. */
const inChild = (sink, faults, mayDrop) => destination({ sink, faults, mayDrop });

export async function everyDestination() {
  const batching = `batchingSink({ name, send: async (records) => receive(name, records), timeoutMs: 200,
    maxQueueBytes: 400_000, isPermanent: (error) => error.message === "refuse" })`;
  return {
    protobuf: await overHttp("otlpSink"),
    spooled: await overHttp("otlpSink", { spool: { directory: tempDir() } }),
    http: await overHttp("httpSink"),
    grpc: await overGrpc(),
    syslog: await syslog(),
    ...(process.platform === "linux" && { journald: journald() }),
    stdout: stdout(),
    file: file(),
    batching: inChild(batching, ["fail", "refuse", "hang"], ["queue_full", "refused"]),
    throwing: inChild("{ name, write: (record) => receive(name, [record]) }", ["fail"], ["error"]),
    rejecting: inChild("{ name, write: async (record) => receive(name, [record]) }", ["fail"], ["error"]),
    // The sink that `start` makes of a `logExporter`.
    otlp: inChild(undefined, ["fail"], ["export_failed", "queue_full"]),
  };
}
