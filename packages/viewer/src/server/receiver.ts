import type { IncomingMessage, ServerResponse } from "node:http";
import { decodeLogs, quote } from "@spanlog/search/internal";
import { decodePoints } from "../otlp/metrics.ts";
import { type Encoding, parseRequest } from "../otlp/parse.ts";
import { messageType, type Signal } from "../otlp/schema.ts";
import { decodeSpans } from "../otlp/spans.ts";
import { Refusal } from "../refusal.ts";
import type { Store } from "../store/store.ts";
import { readBody } from "./body.ts";
import { checkSenderOrigin } from "./guards.ts";

/** Bounds the memory of bodies that are still arriving. Exporters retry the 503 that the next one gets. */
export const MAX_UPLOADS = 32;
const CONTENT_TYPES = { protobuf: "application/x-protobuf", json: "application/json" };
const RPC_CODES: Record<number, number> = { 403: 7, 404: 5, 413: 8, 500: 13, 503: 14 };
const RPC_INVALID_ARGUMENT = 3;

function encodingOf(request: IncomingMessage): Encoding | undefined {
  const type = request.headers["content-type"]?.split(";")[0]?.trim().toLowerCase();
  if (type === CONTENT_TYPES.json) return "json";
  return type === CONTENT_TYPES.protobuf || type === "application/protobuf" ? "protobuf" : undefined;
}

/** Answers with a `google.rpc.Status` in the request's encoding, as OTLP prescribes, and otherwise in JSON. */
export function sendRefusal(request: IncomingMessage, response: ServerResponse, { status, message }: Refusal): void {
  const encoding = encodingOf(request) ?? "json";
  const body = { code: RPC_CODES[status] ?? RPC_INVALID_ARGUMENT, message };
  if (status === 503) response.setHeader("retry-after", "1");
  response.writeHead(status, { "content-type": CONTENT_TYPES[encoding] });
  response.end(encoding === "json" ? JSON.stringify(body) : messageType("Status").encode(body).finish());
}

/** The OTLP/HTTP endpoints. A request is stored whole, or refused whole. */
export class Receiver {
  readonly #store: Store;
  #uploads = 0;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Rejects with a `Refusal`, which the caller sends. */
  async receive(signal: Signal, request: IncomingMessage, response: ServerResponse): Promise<void> {
    checkSenderOrigin(request);
    if (request.headers.origin) allowBrowser(request, response);
    if (request.method === "OPTIONS") return void response.writeHead(204).end();
    if (request.method !== "POST") {
      response.setHeader("allow", "POST, OPTIONS");
      throw new Refusal(405, `/v1/${signal} takes POST, not ${request.method}`);
    }
    const encoding = encodingOf(request);
    if (!encoding) {
      const given = quote(request.headers["content-type"] ?? "");
      throw new Refusal(415, `Content-Type must be ${Object.values(CONTENT_TYPES).join(" or ")}, not ${given}`);
    }
    const parsed = parseRequest(signal, encoding, await this.#upload(request));
    if (signal === "logs") this.#store.addLogs(decodeLogs(parsed, Date.now()));
    else if (signal === "traces") this.#store.addSpans(decodeSpans(parsed, Date.now()));
    else this.#store.addPoints(decodePoints(parsed, Date.now()));
    response.writeHead(200, { "content-type": CONTENT_TYPES[encoding] }).end(encoding === "json" ? "{}" : "");
  }

  async #upload(request: IncomingMessage): Promise<Buffer> {
    if (this.#uploads >= MAX_UPLOADS) throw new Refusal(503, `more than ${MAX_UPLOADS} requests are arriving at once`);
    this.#uploads++;
    try {
      return await readBody(request);
    } finally {
      this.#uploads--;
    }
  }
}

function allowBrowser({ headers }: IncomingMessage, response: ServerResponse): void {
  response.setHeader("access-control-allow-origin", headers.origin ?? "");
  // sendBeacon always sends credentials, and fails without this.
  response.setHeader("access-control-allow-credentials", "true");
  response.setHeader("access-control-allow-headers", headers["access-control-request-headers"] ?? "content-type");
}
