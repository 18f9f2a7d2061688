import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createHttp2Server } from "node:http2";
import type { AddressInfo } from "node:net";

/** The way from a request down to its records: resource_logs, scope_logs, log_records. */
const PATH = [0x0a, 0x12, 0x12];

/** Counts records without decoding them, so that the receiver takes little of the machine. */
function countProtobuf(body: Buffer, start: number, end: number, depth: number): number {
  let count = 0;
  for (let at = start; at < end; ) {
    const tag = body[at++];
    let length = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      byte = body[at++] as number;
      length |= (byte & 0x7f) << shift;
    }
    if (tag === PATH[depth]) count += depth === 2 ? 1 : countProtobuf(body, at, at + length, depth + 1);
    at += length;
  }
  return count;
}

export function countText(body: Buffer, text: string): number {
  let count = 0;
  for (let at = body.indexOf(text); at >= 0; at = body.indexOf(text, at + 1)) count++;
  return count;
}

const GRPC_PREFIX_BYTES = 5;

interface Receiver {
  readonly url: string;
  readonly spans: number;
  /** Returns how many log records arrived. */
  close(): number;
}

/** A loopback OTLP receiver that counts log records and spans, and answers after `delayMs`. */
export async function startReceiver(delayMs = 0): Promise<Receiver> {
  let [records, spans] = [0, 0];
  const server = createServer((request, response) => {
    const parts: Buffer[] = [];
    request.on("data", (part) => parts.push(part));
    request.on("end", () => {
      const body = Buffer.concat(parts);
      if (request.headers["content-type"]?.includes("json")) records += countText(body, '"severityNumber"');
      else if (request.url === "/v1/logs") records += countProtobuf(body, 0, body.length, 0);
      else if (request.url === "/v1/traces") spans += countProtobuf(body, 0, body.length, 0);
      if (delayMs > 0) setTimeout(() => response.end(), delayMs);
      else response.end();
    });
  });
  await once(server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1/logs`,
    get spans() {
      return spans;
    },
    close() {
      server.close().closeAllConnections();
      return records;
    },
  };
}

/** The same for log records over gRPC. */
export async function startGrpcReceiver(): Promise<Receiver> {
  let records = 0;
  const server = createHttp2Server({ maxSessionMemory: 1000 }, (request, response) => {
    const parts: Buffer[] = [];
    request.on("data", (part: Buffer) => parts.push(part));
    request.on("end", () => {
      const body = Buffer.concat(parts);
      records += countProtobuf(body, GRPC_PREFIX_BYTES, body.length, 0);
      response.writeHead(200, { "content-type": "application/grpc" }).addTrailers({ "grpc-status": "0" });
      response.end(Buffer.alloc(GRPC_PREFIX_BYTES));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    spans: 0,
    close() {
      server.close();
      return records;
    },
  };
}
