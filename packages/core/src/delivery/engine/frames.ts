import { ByteWriter } from "../../base/bytes.ts";
import type { Encoder } from "../../formats/format.ts";
import type { Entry } from "../../record/entry.ts";
import type { BatchEncoder } from "./plan.ts";
import { memoryOf, Slabs } from "./slabs.ts";

/** Encoded records, end to end. */
export interface Frames {
  readonly bytes: Uint8Array;
  /** The offset after each record. */
  readonly ends: readonly number[];
  /** When the first was logged. */
  readonly time: number;
}

const END_BYTES = 8;

/** The bytes of one record. */
export const frameAt = ({ bytes, ends }: Frames, index: number): Uint8Array =>
  bytes.subarray(ends[index - 1] ?? 0, ends[index]);

/** Batches for a destination that takes each record as bytes of its own, such as a line or a datagram. */
export class FrameEncoder implements BatchEncoder<Frames> {
  private readonly out: ByteWriter;
  private readonly slabs = new Slabs();
  private readonly encode: Encoder;
  private ends: number[] = [];
  private time = 0;

  constructor(encode: Encoder, batchBytes: number) {
    this.encode = encode;
    this.out = new ByteWriter(2 * batchBytes);
  }

  get size(): number {
    return this.out.length;
  }

  add(entry: Entry): void {
    const { out, ends } = this;
    const start = out.length;
    try {
      this.encode(entry, out);
    } catch (error) {
      out.length = start;
      throw error;
    }
    if (start === 0) this.time = entry.time;
    ends[ends.length] = out.length;
  }

  body(): Frames {
    return { bytes: this.out.written(), ends: this.ends, time: this.time };
  }

  clear(): void {
    this.out.clear();
    this.ends = [];
  }

  keep({ bytes, ends, time }: Frames): Frames {
    return { bytes: this.slabs.copy(bytes), ends, time };
  }

  recycle({ bytes }: Frames): void {
    this.slabs.recycle(bytes);
  }

  sizeOf({ bytes, ends }: Frames): number {
    return memoryOf(bytes) + END_BYTES * ends.length;
  }

  select(body: Frames, isKept: (index: number) => boolean): { body: Frames; count: number } {
    const out = new ByteWriter(body.bytes.length);
    const ends: number[] = [];
    for (const index of body.ends.keys()) {
      if (!isKept(index)) continue;
      out.append(frameAt(body, index));
      ends.push(out.length);
    }
    return { body: { bytes: out.written().slice(), ends, time: body.time }, count: ends.length };
  }
}
