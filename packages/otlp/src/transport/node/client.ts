// What the clients for HTTP and gRPC have in common.
import type { Failure, Reply, ReplyPoll } from "../poster.ts";

/** Sends to one endpoint over kept-alive connections. It runs on the main thread, and on the one that works at exit. */
export interface Client {
  /** Never rejects. A request keeps the process alive until the endpoint has answered nothing for `holdMs`. */
  send(body: Uint8Array, timeoutMs: number, holdMs: number): Promise<Reply>;
  /** Follows the request in flight with this body without the event loop or, if that is not possible, abandons it. */
  hearAtExit(body: Uint8Array): ReplyPoll | undefined;
  /** Abandons requests in flight. */
  close(): void;
}

/** Under the five seconds after which many servers close an idle connection, which would race with a new request. */
export const IDLE_MS = 4000;

export const CUT_OFF: Failure = { failure: "broken", message: "the connection was closed" };

export const gzip = (body: Uint8Array): Promise<Uint8Array> =>
  new Promise((resolve, reject) => {
    // The fastest level: logs repeat themselves so much that higher ones gain little for their CPU.
    process
      .getBuiltinModule("zlib")
      .gzip(body, { level: 1 }, (error, packed) => (error ? reject(error) : resolve(packed)));
  });

export function failureOf(error: unknown): Failure {
  const { code = "", message = "" } = error as NodeJS.ErrnoException;
  const failure = /^(ECONNRESET|EPIPE|HPE_.*)$/.test(code) ? "broken" : "unreachable";
  if (message.includes("wrong version number"))
    return { failure, message: "it does not speak TLS: begin the address with http://" };
  return {
    failure,
    message: /^E[A-Z_]+$/.test(code) && code !== "EPROTO" && !code.startsWith("ERR") ? code : message.trim() || code,
  };
}

/** The failure of a connection that had been made. */
export const brokenBy = (error: unknown): Failure => ({ ...failureOf(error), failure: "broken" });

/** Reads what has arrived on a socket, without waiting. Gives the count of bytes, or undefined once it has closed. */
export function readArrived(fd: number, into: Uint8Array, at: number): number | undefined {
  try {
    return process.getBuiltinModule("fs").readSync(fd, into, at, into.length - at, null) || undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EAGAIN" ? 0 : undefined;
  }
}
