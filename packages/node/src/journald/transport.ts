import {
  Alarm,
  type ByteWriter,
  DELIVERED,
  type Frames,
  type LocalTransport,
  type Outcome,
  reasonOf,
} from "@spanlog/core/internal";
import type { JournalSocket } from "./socket.ts";

export const JOURNAL_IS_BEHIND = "the journal did not read fast enough";
const LENGTH_BYTES = 4;

/** Frames a record's datagrams, each behind its length. */
export function writeDatagrams(datagrams: readonly Uint8Array[], out: ByteWriter): void {
  for (const datagram of datagrams) {
    out.reserve(LENGTH_BYTES);
    out.view.setUint32(out.length, datagram.length, true);
    out.length += LENGTH_BYTES;
    out.append(datagram);
  }
}

/** Sends datagrams for as long as the journal takes them at once. */
export class JournalTransport implements LocalTransport<Frames> {
  private readonly socket: JournalSocket;
  /** How much of the batch has gone. A record that is several datagrams may have gone in part. */
  private offset = 0;
  private readonly release: Alarm;

  constructor(socket: JournalSocket) {
    this.socket = socket;
    this.release = new Alarm(() => socket.release());
  }

  write({ bytes, ends }: Frames, from: number): Outcome {
    const framed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let next = from;
    this.release.set(0);
    try {
      while (next < ends.length) {
        const start = this.offset + LENGTH_BYTES;
        const end = start + framed.readUInt32LE(this.offset);
        if (!this.socket.send(framed.subarray(start, end))) {
          return { kind: "retry", cause: "blocked", explanation: JOURNAL_IS_BEHIND, sent: next - from };
        }
        this.offset = end;
        if (end === ends[next]) next++;
      }
    } catch (error) {
      const explanation = `cannot reach the journal at ${this.socket.path} (${reasonOf(error)}); is systemd-journald running?`;
      return { kind: "retry", cause: "unreachable", explanation, sent: next - from };
    }
    this.offset = 0;
    return DELIVERED;
  }

  abandon(): void {
    this.offset = 0;
    this.socket.release();
  }
}
