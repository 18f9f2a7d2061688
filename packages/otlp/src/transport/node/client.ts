import type { Agent, ClientRequest, IncomingMessage, RequestOptions } from "node:http";
import { after, type Cancel, monotonicNow } from "@spanlog/core/internal";
import { type Failure, followRedirects, MAX_REPLY_BYTES, type Reply } from "../poster.ts";
import { addressOf, createAgent, proxyHeaders, requestFor } from "./agent.ts";
import type { NodeConnection } from "./network.ts";

const gzip = (body: Uint8Array): Promise<Uint8Array> =>
  new Promise((resolve, reject) => {
    // The fastest level: logs repeat themselves so much that higher ones gain little for their CPU.
    process
      .getBuiltinModule("zlib")
      .gzip(body, { level: 1 }, (error, packed) => (error ? reject(error) : resolve(packed)));
  });

function failureOf(error: unknown): Failure {
  const { code = "", message = "" } = error as NodeJS.ErrnoException;
  const failure = /^(ECONNRESET|EPIPE|HPE_.*)$/.test(code) ? "broken" : "unreachable";
  return {
    failure,
    message: /^E[A-Z_]+$/.test(code) && code !== "EPROTO" && !code.startsWith("ERR") ? code : message.trim() || code,
  };
}

/** The status has decided the batch's fate, so a body that breaks off or has no end is no failure. */
function readAnswer(response: IncomingMessage): Promise<Reply> {
  const { statusCode: status = 0, headers } = response;
  const parts: Buffer[] = [];
  let length = 0;
  response.on("data", (part: Buffer) => {
    parts.push(part);
    length += part.length;
    if (length >= MAX_REPLY_BYTES) response.destroy();
  });
  return new Promise((resolve) => {
    response
      .on("error", () => {})
      .on("close", () => {
        const { "content-type": contentType = "", "retry-after": retryAfter, location } = headers;
        resolve({ status, contentType, retryAfter, location, body: Buffer.concat(parts) });
      });
  });
}

/**
 * Runs `task` once `delayMs` have passed since `since()`, which may move on. It first lets the event loop read what has
 * arrived: after a blocked loop, timers run before a reply that has been waiting all along.
 */
function afterQuiet(delayMs: number, since: () => number, task: () => void): Cancel {
  const check = (): void => {
    const remainingMs = since() + delayMs - monotonicNow();
    if (remainingMs > 0) cancel = after(remainingMs, checkNextTurn);
    else task();
  };
  const checkNextTurn = (): void => {
    cancel = after(1, check);
  };
  let cancel = after(delayMs, checkNextTurn);
  return () => cancel();
}

/** `answeredAt` gives the time of the endpoint's latest answer, to any request. */
function post(
  request: ClientRequest,
  body: Uint8Array,
  timeoutMs: number,
  holdMs: number,
  answeredAt: () => number,
): Promise<Reply> {
  const began = monotonicNow();
  return new Promise((resolve) => {
    let isAnswered = false;
    const finish = (reply: Reply): void => {
      cancelTimeout();
      cancelHold();
      resolve(reply);
    };
    const giveUp = (ms: number): void => {
      if (!isAnswered) finish({ failure: "silent", message: `waited ${Math.round(ms)} ms` });
      request.destroy();
    };
    const cancelTimeout = afterQuiet(
      timeoutMs,
      () => began,
      () => giveUp(timeoutMs),
    );
    // A connect or write that is still pending holds the event loop even on a socket that does not.
    const letGo = (): void => void (request.writableFinished ? request.socket?.unref() : giveUp(holdMs));
    const cancelHold = afterQuiet(holdMs, () => Math.max(began, answeredAt()), letGo);
    request.on("error", (error) => isAnswered || finish(failureOf(error)));
    request.on("response", (response) => {
      isAnswered = true;
      void readAnswer(response).then((reply) => {
        // The server answered without reading the rest, so the connection is of no more use.
        if (!request.writableFinished) request.destroy();
        finish(reply);
      });
    });
    request.end(body);
  });
}

/** Posts to one endpoint over kept-alive connections. It runs on the main thread, and on the one that works at exit. */
export class Client {
  private agent: Agent | undefined;
  private answeredAt = 0;
  /** Doubles when a request is given up for holding the process, so that a connection which is slow succeeds next time. */
  private patience = 1;
  private holdMs = Infinity;
  private readonly connection: NodeConnection;

  constructor(connection: NodeConnection) {
    this.connection = connection;
  }

  /**
   * Never rejects. A request keeps the process alive until the endpoint has answered nothing for `holdMs`.
   * `onRequest` hears of each one made.
   */
  async send(
    plain: Uint8Array,
    timeoutMs: number,
    holdMs: number,
    onRequest?: (request: ClientRequest) => void,
  ): Promise<Reply> {
    const { patience } = this;
    const began = monotonicNow();
    this.holdMs = Math.min(patience * holdMs, timeoutMs);
    try {
      const body = this.connection.gzip ? await gzip(plain) : plain;
      return await followRedirects(this.connection.url, async (url) => {
        const request = this.open(url, body.length);
        onRequest?.(request);
        request.on("response", () => {
          this.answeredAt = monotonicNow();
        });
        const reply = await post(request, body, timeoutMs, patience * holdMs, () => this.answeredAt);
        const wasCutShort =
          "failure" in reply && !request.writableFinished && monotonicNow() - began >= 0.9 * patience * holdMs;
        if (wasCutShort) this.patience = 2 * patience;
        return reply;
      });
    } catch (error) {
      return failureOf(error);
    }
  }

  close(): void {
    this.agent?.destroy();
  }

  private open(url: URL, length: number): ClientRequest {
    const { connection } = this;
    this.agent ??= createAgent(connection, () => this.holdMs);
    const encoding = connection.gzip && { "content-encoding": "gzip" };
    const headers = { ...connection.headers, ...encoding, "content-length": length };
    const options: RequestOptions = { method: "POST", agent: this.agent, headers };
    if (!connection.proxy || url.protocol === "https:") return requestFor(url)(url, options);
    const proxy = new URL(connection.proxy.url);
    const forwarded = { ...headers, host: url.host, ...proxyHeaders(connection) };
    return requestFor(proxy)({ ...options, ...addressOf(proxy), path: url.href, headers: forwarded });
  }
}
