// An exiting process cannot hear the reply to a request in flight, and sending that batch again would repeat it.
// On a plain connection, the reply can be read straight from the socket instead.

import type { ClientRequest } from "node:http";
import { streamHandle } from "@spanlog/core/internal";
import type { Answer, Reply } from "../poster.ts";
import { CUT_OFF, readArrived } from "./client.ts";

const MAX_BYTES = 16 * 1024;

/** The answer, once `received` holds all of it. Of a chunked body it takes the first chunk, which is all of a short one. */
function parse(received: Buffer): Answer | undefined {
  const text = received.toString("latin1");
  const [head, status] = /^HTTP\/1\.\d ([2-5]\d\d)[\s\S]*?\r\n\r\n/.exec(text) ?? [];
  if (!head) return undefined;
  const header = (name: string): string | undefined => new RegExp(`^${name}: *(.*)`, "im").exec(head)?.[1];
  const [chunkLine = "", chunkSize] =
    (header("transfer-encoding") && /^([\da-f]+).*\r\n/i.exec(text.slice(head.length))) || [];
  if (header("transfer-encoding") && !chunkSize) return undefined;
  const start = head.length + chunkLine.length;
  const end = start + (chunkSize ? Number.parseInt(chunkSize, 16) : Number(header("content-length") ?? 0));
  if (!(end <= received.length)) return undefined;
  const [contentType = "", retryAfter, location] = ["content-type", "retry-after", "location"].map(header);
  return { status: Number(status), contentType, retryAfter, location, body: received.subarray(start, end) };
}

/** A function that reads the reply to a request that has been sent whole, without waiting. Undefined if none can. */
export function pollLastReply(request: ClientRequest): (() => Reply | undefined) | undefined {
  const { socket } = request;
  const fd = streamHandle(socket)?.fd ?? -1;
  if (!socket || fd < 0 || "encrypted" in socket || socket.connecting || request.writableLength > 0) return undefined;
  // Node has begun to read the reply, and the rest alone would make no sense.
  if (request.destroyed || (request as { res?: unknown }).res) return undefined;
  const received = Buffer.alloc(MAX_BYTES);
  let length = 0;
  return () => {
    const count = readArrived(fd, received, length);
    length += count ?? 0;
    return parse(received.subarray(0, length)) ?? (count === undefined ? CUT_OFF : undefined);
  };
}
