import type { Agent, ClientRequest, IncomingMessage, RequestOptions } from "node:http";
import { type Failure, followRedirects, MAX_REPLY_BYTES, type Reply, type ReplyPoll } from "../poster.ts";
import { addressOf, createAgent, proxyHeaders, requestFor } from "./agent.ts";
import { type Client, failureOf, gzip } from "./client.ts";
import { pollLastReply } from "./last-reply.ts";
import type { NodeConnection } from "./network.ts";
import { type Attempt, Patience } from "./patience.ts";

const SPEAKS_GRPC: Failure = {
  failure: "unreachable",
  message: "it speaks gRPC: set the protocol to grpc, or use the port for HTTP, usually 4318",
};

/** An HTTP/2 server begins with a short frame of type 4, its settings. */
const isHttp2 = ({ rawPacket }: Error & { rawPacket?: Buffer }): boolean => rawPacket?.[0] === 0 && rawPacket[3] === 4;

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
        const body = Buffer.concat(parts);
        const wantsHttp2 = status === 403 && body.includes("ALPN Protocol, expected `h2`");
        resolve(wantsHttp2 ? SPEAKS_GRPC : { status, contentType, retryAfter, location, body });
      });
  });
}

function post(request: ClientRequest, body: Uint8Array): Attempt {
  let isAnswered = false;
  let finish: (reply: Reply) => void;
  const reply = new Promise<Reply>((resolve) => {
    finish = resolve;
  });
  request.on("error", (error) => isAnswered || finish(isHttp2(error) ? SPEAKS_GRPC : failureOf(error)));
  request.on("response", (response) => {
    isAnswered = true;
    void readAnswer(response).then((answer) => {
      // The server answered without reading the rest, so the connection is of no more use.
      if (!request.writableFinished) request.destroy();
      finish(answer);
    });
  });
  request.end(body);
  return {
    reply,
    isSent: () => request.writableFinished,
    release: () => void request.socket?.unref(),
    abandon(silence) {
      if (!isAnswered) finish(silence);
      request.destroy();
    },
  };
}

/** Posts with `node:http`. */
export class HttpClient implements Client {
  private agent: Agent | undefined;
  private connectMs = Infinity;
  private readonly patience = new Patience();
  private readonly requests = new WeakMap<Uint8Array, ClientRequest>();
  private readonly connection: NodeConnection;

  constructor(connection: NodeConnection) {
    this.connection = connection;
  }

  async send(plain: Uint8Array, timeoutMs: number, holdMs: number): Promise<Reply> {
    this.requests.delete(plain);
    try {
      const body = this.connection.gzip ? await gzip(plain) : plain;
      const reply = await followRedirects(this.connection.url, (url) =>
        this.patience.wait(timeoutMs, holdMs, (connectMs) => {
          this.connectMs = connectMs;
          const request = this.open(url, body.length);
          this.requests.set(plain, request);
          return post(request, body);
        }),
      );
      return this.withHint(reply);
    } catch (error) {
      return failureOf(error);
    }
  }

  hearAtExit(body: Uint8Array): ReplyPoll | undefined {
    const request = this.requests.get(body);
    const poll = request && pollLastReply(request);
    if (!poll) return void request?.destroy();
    return (isOver) => {
      const reply = poll();
      if (reply || isOver) request.destroy();
      // The exit thread follows redirects, so it gets that batch again.
      return reply && "location" in reply && reply.location ? { failure: "broken", message: "redirected" } : reply;
    };
  }

  close(): void {
    this.agent?.destroy();
  }

  /** Over TLS, the Collector's port for gRPC hangs up on HTTP/1 without a word. */
  private withHint(reply: Reply): Reply {
    const isSuspect =
      !this.patience.hasBeenAnswered && /^https:.*\/v1\/(logs|traces|metrics)/.test(this.connection.url);
    if (!isSuspect || !("failure" in reply) || reply.failure !== "broken") return reply;
    return { ...reply, message: `${reply.message}; if it speaks gRPC, set the protocol to grpc` };
  }

  private open(url: URL, length: number): ClientRequest {
    const { connection } = this;
    this.agent ??= createAgent(connection, () => this.connectMs);
    const encoding = connection.gzip && { "content-encoding": "gzip" };
    const headers = { ...connection.headers, ...encoding, "content-length": length };
    const options: RequestOptions = { method: "POST", agent: this.agent, headers };
    if (!connection.proxy || url.protocol === "https:") return requestFor(url)(url, options);
    const proxy = new URL(connection.proxy.url);
    const forwarded = { ...headers, host: url.host, ...proxyHeaders(connection) };
    return requestFor(proxy)({ ...options, ...addressOf(proxy), path: url.href, headers: forwarded });
  }
}
