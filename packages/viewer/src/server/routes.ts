import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { MalformedOtlp, quote } from "@spanlog/search/internal";
import type { Signal } from "../otlp/schema.ts";
import { Refusal } from "../refusal.ts";
import type { Store } from "../store/store.ts";
import { readAsset } from "./assets.ts";
import { checkHost, checkReaderOrigin } from "./guards.ts";
import { Receiver, sendRefusal } from "./receiver.ts";

const HEADERS = new Map([
  // The page may load and reach nothing but this server, and no string can be turned into markup.
  [
    "content-security-policy",
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
      "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  ],
  ["x-content-type-options", "nosniff"],
  ["referrer-policy", "same-origin"],
  ["cache-control", "no-store"],
]);

function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return error instanceof MalformedOtlp
    ? new Refusal(400, error.message)
    : new Refusal(500, `the viewer failed: ${error}`);
}

/** Handles every request to the viewer. `onRefusal` hears of each export that is turned away. */
export function createHandler(store: Store, onRefusal: (message: string) => void): RequestListener {
  const receiver = new Receiver(store);
  return async (request, response) => {
    const [, path = "", search] = /^([^?]*)(.*)$/s.exec(request.url ?? "") ?? [];
    const signal = /^\/v1\/(logs|traces|metrics)$/.exec(path)?.[1] as Signal | undefined;
    try {
      response.setHeaders(HEADERS);
      checkHost(request);
      if (signal) await receiver.receive(signal, request, response);
      else await servePage(store, path, new URLSearchParams(search), request, response);
    } catch (error) {
      const refusal = refusalFor(error);
      sendRefusal(request, response, refusal);
      if (request.method === "POST")
        onRefusal(`refused a POST to ${quote(path)} with ${refusal.status}: ${refusal.message}`);
    }
  };
}

async function servePage(
  store: Store,
  path: string,
  query: URLSearchParams,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  checkReaderOrigin(request, path === "/");
  const send = (type: string, body: string | Buffer): void =>
    void response.writeHead(200, { "content-type": type }).end(body);
  if (request.method === "POST" && path === "/api/clear") {
    store.clear();
    return send("application/json", "{}");
  }
  if (request.method !== "GET" && request.method !== "HEAD")
    throw new Refusal(404, "OTLP goes to /v1/logs, /v1/traces or /v1/metrics");
  if (path === "/api/metrics") return send("application/json", JSON.stringify(store.metrics()));
  if (path === "/api/feed") {
    const cursor = { epoch: query.get("epoch") ?? "", logs: count(query, "logs"), spans: count(query, "spans") };
    return send("application/json", store.feed(cursor));
  }
  const asset = await readAsset(path);
  if (!asset) throw new Refusal(404, `there is nothing at ${quote(path)}`);
  send(asset.type, asset.body);
}

function count(query: URLSearchParams, key: string): number {
  const value = query.get(key) ?? "0";
  if (!/^\d{1,15}$/.test(value)) throw new Refusal(400, `"${key}" must be a whole number, not ${quote(value)}`);
  return Number(value);
}
