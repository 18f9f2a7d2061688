// As `../last-reply.ts` does for HTTP/1, this reads replies straight from a plain socket when the process exits.
// It recognises only a success. After anything else the batch is sent again, and that answer is read in full.

import type { Socket } from "node:net";
import { streamHandle } from "@spanlog/core/internal";
import type { Failure, ReplyPoll } from "../../poster.ts";
import { CUT_OFF, readArrived } from "../client.ts";
import { success } from "./messages.ts";

const MAX_BYTES = 128 * 1024;
const FRAME_HEADER_BYTES = 9;
const FRAME = { data: 0, headers: 1, reset: 3 };
const END_STREAM = 1;
const PADDED = 8;

/** `grpc-status: 0` in HPACK, where the name and the value are each plain or in Huffman's code. */
const STATUS_OK = /(0b677270632d737461747573|889acac8b21234da8f)(0130|8107)/;
const NOT_TAKEN: Failure = { failure: "broken", message: "the call failed" };

/** What has been read from each socket, for all the calls that share it. */
const readings = new WeakMap<Socket, { readonly bytes: Buffer; length: number }>();

/** The whole frames of one stream. */
function* framesOf(bytes: Buffer, streamId: number): Generator<{ type: number; flags: number; payload: Buffer }> {
  for (let at = 0; at + FRAME_HEADER_BYTES <= bytes.length; ) {
    const end = at + FRAME_HEADER_BYTES + bytes.readUIntBE(at, 3);
    if (end > bytes.length) return;
    const payload = bytes.subarray(at + FRAME_HEADER_BYTES, end);
    if (bytes.readUInt32BE(at + 5) === streamId)
      yield { type: bytes.readUInt8(at + 3), flags: bytes.readUInt8(at + 4), payload };
    at = end;
  }
}

/** Reads the reply to a call that has been sent whole, after the `earlier` data. Undefined if that cannot be done. */
export function pollLastReply(socket: Socket | undefined, streamId: number, earlier: Buffer[]): ReplyPoll | undefined {
  const fd = streamHandle(socket ?? null)?.fd ?? -1;
  if (!socket || fd < 0 || "encrypted" in socket) return undefined;
  const reading = readings.get(socket) ?? { bytes: Buffer.alloc(MAX_BYTES), length: 0 };
  readings.set(socket, reading);
  return () => {
    const count = readArrived(fd, reading.bytes, reading.length);
    reading.length += count ?? 0;
    const data = [...earlier];
    for (const { type, flags, payload } of framesOf(reading.bytes.subarray(0, reading.length), streamId)) {
      if (type === FRAME.data)
        data.push(flags & PADDED ? payload.subarray(1, payload.length - (payload[0] ?? 0)) : payload);
      const isLast = type === FRAME.reset || (type <= FRAME.headers && flags & END_STREAM);
      if (!isLast) continue;
      return type === FRAME.headers && STATUS_OK.test(payload.toString("hex"))
        ? success(Buffer.concat(data))
        : NOT_TAKEN;
    }
    return count === undefined ? CUT_OFF : undefined;
  };
}
