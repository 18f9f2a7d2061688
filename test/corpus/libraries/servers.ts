// The other end of each failure. Everything listens on loopback.
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { PGlite } from "@electric-sql/pglite";
import { PGLiteSocketServer } from "@electric-sql/pglite-socket";
import grpc from "@grpc/grpc-js";
import mongoose from "mongoose";

const closers = [];
export const closeLater = (close) => closers.push(close);

/** Closes whatever the last failure opened. */
export async function closeAll() {
  for (const close of closers.splice(0).reverse()) await close();
}

async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  closeLater(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** The address of an HTTP server that gives every request the same answer. */
export async function httpServer(status, type, body, headers = {}) {
  const answer = (request, response) =>
    request.resume().on("end", () => response.writeHead(status, { "content-type": type, ...headers }).end(body));
  return `http://127.0.0.1:${await listen(http.createServer(answer))}`;
}

/** The port of a TCP server that writes what `reply` returns for each chunk, or hangs up if that is nothing. */
export const tcpServer = (reply) =>
  listen(
    net.createServer((socket) =>
      socket.on("data", (chunk) => {
        const answer = reply(chunk);
        if (answer === undefined) socket.end();
        else socket.write(answer);
      }),
    ),
  );

/** A Redis server that gives every command the same error. */
export const redisServer = (error) =>
  tcpServer((chunk) => `-${error}\r\n`.repeat(String(chunk).match(/^\*\d+\r$/gm).length));

/** A MongoDB server that greets, and answers every other command with `result`. */
export function mongoServer(result) {
  const hello = { ok: 1, ismaster: true, maxWireVersion: 25, minWireVersion: 0, maxBsonObjectSize: 2 ** 24 };
  return tcpServer((request) => {
    const isLegacy = request.readInt32LE(12) === 2004;
    const document = mongoose.mongo.BSON.serialize(/ismaster|hello/i.test(request) ? hello : result);
    const header = Buffer.alloc(isLegacy ? 36 : 21);
    header.writeInt32LE(header.length + document.length, 0);
    header.writeInt32LE(request.readInt32LE(4), 8);
    header.writeInt32LE(isLegacy ? 1 : 2013, 12);
    if (isLegacy) header.writeInt32LE(1, 32);
    return Buffer.concat([header, document]);
  });
}

/** Postgres itself, compiled to WebAssembly, with a table in which one address is taken. */
export async function startPostgres() {
  const db = await PGlite.create();
  await db.exec(`create table users (id serial primary key, email text unique, digest text);
    insert into users (email) values ('ann@example.test')`);
  const server = new PGLiteSocketServer({ db, host: "127.0.0.1", port: 0, maxConnections: 8 });
  await server.start();
  return { address: server.getServerConn(), stop: () => server.stop().then(() => db.close()) };
}

/** A client of a gRPC server whose one method, `charge`, fails with `status`. */
export async function grpcClient(status) {
  const same = (bytes) => bytes;
  const codec = {
    requestSerialize: same,
    requestDeserialize: same,
    responseSerialize: same,
    responseDeserialize: same,
  };
  const service = { charge: { path: "/shop.Payments/Charge", requestStream: false, responseStream: false, ...codec } };
  const server = new grpc.Server();
  server.addService(service, { charge: (_call, respond) => respond(status) });
  const port = await new Promise((resolve, reject) =>
    server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    ),
  );
  const Client = grpc.makeGenericClientConstructor(service, "Payments");
  const client = new Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
  closeLater(() => {
    client.close();
    server.forceShutdown();
  });
  return client;
}
