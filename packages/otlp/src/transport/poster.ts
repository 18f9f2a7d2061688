import type { RemoteTransport } from "@spanlog/core/internal";

/** Where and how to send. It is plain data, so that it can cross to another thread. */
export interface Connection {
  /** Without a user or password, which are in `headers`. */
  readonly url: string;
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly gzip: boolean;
  readonly timeoutMs: number;
  /** The path of the method to call, if the protocol is gRPC. */
  readonly grpcMethod?: string;
}

/** What the server answered. */
export interface Answer {
  /** For gRPC, the HTTP status that OTLP treats as it does the one in `statusName`. */
  readonly status: number;
  readonly statusName?: string;
  readonly contentType: string;
  readonly retryAfter: string | undefined;
  readonly location: string | undefined;
  readonly body: Uint8Array;
}

/** Why there is no answer: no connection could be made, the server was silent, or the connection broke. */
export interface Failure {
  readonly failure: "unreachable" | "silent" | "broken";
  readonly message: string;
}

export type Reply = Answer | Failure;

/** Gives the reply once there is one, without waiting. With `isOver`, it is asked for the last time. */
export type ReplyPoll = (isOver: boolean) => Reply | undefined;

/** Posts bodies to one endpoint, by whatever means the runtime has. */
export interface Poster extends Pick<RemoteTransport<Uint8Array>, "watchForEnd" | "isEnding" | "endsWithCaller"> {
  readonly connection: Connection;
  /** Never rejects. */
  post(body: Uint8Array): Promise<Reply>;
  /** Starts a request that needs no event loop, and ends by `deadline` on the monotonic clock. */
  postAtExit?(body: Uint8Array, deadline: number): ReplyPoll;
  /** Follows the request in flight with this body without the event loop, if that is possible. */
  hearAtExit?(body: Uint8Array): ReplyPoll | undefined;
  /** Abandons requests in flight. */
  close(): void;
  /** The largest body that survives the end of the program, where that is limited. */
  readonly batchBytes?: number;
}

/** Most of a reply that is read. */
export const MAX_REPLY_BYTES = 4 * 1024 * 1024;
const MAX_REDIRECTS = 3;

/** Posts to `url`, following the redirects that keep the body, within one origin. Nothing goes to another host. */
export async function followRedirects(url: string, post: (url: URL) => Promise<Reply>): Promise<Reply> {
  let target = new URL(url);
  for (let redirects = 0; ; redirects++) {
    const reply = await post(target);
    if ("failure" in reply || (reply.status !== 307 && reply.status !== 308) || !reply.location) return reply;
    const next = URL.canParse(reply.location, target.href) ? new URL(reply.location, target) : undefined;
    if (next?.origin !== target.origin || redirects === MAX_REDIRECTS) return reply;
    target = next;
  }
}
