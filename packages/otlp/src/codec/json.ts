import type { Encoder, Entry } from "@spanlog/core/internal";
import { ByteWriter } from "@spanlog/core/internal";
import { Codec } from "./codec.ts";

const NEWLINE = 0x0a;
const SPACE = 0x20;
const COMMA = 0x2c;
const OPEN = 0x5b;
const CLOSE = 0x5d;

/** Encodes records as JSON, one a line. In an array, each line starts with the bracket or comma before its record. */
export class JsonCodec extends Codec {
  readonly contentType: string;
  private readonly out = new ByteWriter(64 * 1024);
  private readonly encode: Encoder;
  private readonly isArray: boolean;

  constructor(encode: Encoder, isArray: boolean) {
    super();
    this.contentType = isArray ? "application/json" : "application/x-ndjson";
    this.encode = encode;
    this.isArray = isArray;
  }

  get size(): number {
    return this.out.length;
  }

  add(entry: Entry): void {
    const { out } = this;
    const before = out.length;
    try {
      if (this.isArray) out.byte(COMMA);
      this.encode(entry, out);
    } catch (error) {
      out.length = before;
      throw error;
    }
    // A format of the user's may indent its JSON, and a newline is what tells records apart.
    const line = out.written(before);
    for (let at = line.indexOf(NEWLINE); at >= 0; at = line.indexOf(NEWLINE, at)) line[at] = SPACE;
    out.byte(NEWLINE);
  }

  body(): Uint8Array {
    return this.finish(this.out);
  }

  clear(): void {
    this.out.clear();
  }

  select(body: Uint8Array, isKept: (index: number) => boolean): { body: Uint8Array; count: number } {
    const out = new ByteWriter(body.length);
    let count = 0;
    for (let index = 0, start = 0, end = 0; ; index++, start = end) {
      end = body.indexOf(NEWLINE, start) + 1;
      if (end === 0) return { body: this.finish(out).slice(), count };
      if (!isKept(index)) continue;
      out.append(body.subarray(start, end));
      count++;
    }
  }

  private finish(out: ByteWriter): Uint8Array {
    if (!this.isArray) return out.written();
    out.reserve(1);
    out.bytes[0] = OPEN;
    out.bytes[out.length] = CLOSE;
    return out.bytes.subarray(0, out.length + 1);
  }
}
