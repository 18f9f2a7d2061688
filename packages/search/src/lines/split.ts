import { TextDecoder } from "node:util";
import { detectEncoding, ENCODING_BYTES } from "@spanlog/node/internal";
import { PAUSE, type Part, type Pause, type Reading } from "../types.ts";
import type { Undecoded } from "./join.ts";

const LF = 0x0a;
const CR = 0x0d;
const EMPTY = Buffer.alloc(0);
const LINE_END = /\r{0,2}\n|\r/;

/** Consecutive lines of one file. */
export interface Lines {
  /** The number of the first. */
  readonly first: number;
  /** One that was too long to keep is undefined. */
  readonly texts: (Undecoded | undefined)[];
  /** All of them in one piece. */
  readonly block: Undecoded;
}

/** Cuts bytes into lines of text, holding no more than one line. */
class LineSplitter {
  private readonly maxLineBytes: number;
  /** The first bytes, until there are enough to tell the encoding. */
  private start: Buffer | undefined = EMPTY;
  private utf16: TextDecoder | undefined;
  private held: Buffer[] = [];
  private heldBytes = 0;
  private count = 0;

  constructor(maxLineBytes: number) {
    this.maxLineBytes = maxLineBytes;
  }

  /** The lines that this chunk completes; without a chunk, the last one. */
  take(chunk?: Uint8Array): Lines {
    const bytes = this.toUtf8(chunk);
    // A carriage return at the very end may be half of a CRLF.
    const cut = chunk ? bytes.lastIndexOf(LF) + 1 || bytes.subarray(0, -2).lastIndexOf(CR) + 1 : bytes.length;
    const lines = cut > 0 || !chunk ? this.finishLines(bytes.subarray(0, cut)) : { first: 0, texts: [], block: "" };
    this.hold(bytes.subarray(cut));
    return lines;
  }

  private toUtf8(chunk: Uint8Array | undefined): Buffer {
    let bytes = chunk ? Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length) : EMPTY;
    if (this.start) {
      bytes = this.start = Buffer.concat([this.start, bytes]);
      if (chunk && bytes.length < ENCODING_BYTES) return EMPTY;
      this.start = undefined;
      const encoding = detectEncoding(bytes);
      if (encoding === "utf-32") throw new Error("it is UTF-32 or not text; save it as UTF-8");
      if (encoding !== "utf-8") this.utf16 = new TextDecoder(encoding);
    }
    return this.utf16 ? Buffer.from(this.utf16.decode(bytes, { stream: chunk !== undefined })) : bytes;
  }

  private hold(bytes: Buffer): void {
    // logrotate's copytruncate leaves a hole of zeros before the next line of a writer that does not append.
    const start = this.heldBytes === 0 && bytes[0] === 0 ? bytes.findIndex((byte) => byte !== 0) : 0;
    if (start < 0 || bytes.length === 0) return;
    this.heldBytes += bytes.length - start;
    if (this.heldBytes > this.maxLineBytes) this.held = [];
    // A copy, because a stream may fill the same buffer again.
    else this.held.push(Buffer.from(bytes.subarray(start)));
  }

  private finishLines(ending: Buffer): Lines {
    const { maxLineBytes } = this;
    const wasTooLong = this.heldBytes > maxLineBytes;
    const bytes = this.held.length > 0 ? Buffer.concat([...this.held, ending]) : ending;
    this.held = [];
    this.heldBytes = 0;
    const block = bytes.toString("latin1");
    let texts: Lines["texts"] = block.split(bytes.includes(CR) ? LINE_END : "\n");
    if (texts.at(-1) === "" && !(wasTooLong && bytes.length === 0)) texts.pop();
    if (wasTooLong) texts[0] = undefined;
    if (block.length > maxLineBytes)
      texts = texts.map((text) => (text && text.length > maxLineBytes ? undefined : text));
    const first = this.count + 1;
    this.count += texts.length;
    return { first, texts, block };
  }
}

/** The lines of a file in UTF-8 or UTF-16, with any line ends. A file that fails gives the lines it had until then. */
export async function* linesOf({ file, chunks }: Part, reading: Reading): AsyncGenerator<Lines | Pause> {
  const splitter = new LineSplitter(reading.maxLineBytes);
  try {
    for await (const chunk of chunks) {
      if (reading.signal.aborted) return;
      yield chunk === PAUSE ? PAUSE : splitter.take(chunk);
    }
    if (!reading.signal.aborted) yield splitter.take();
  } catch (error) {
    if (!reading.signal.aborted) reading.complain(file, undefined, error);
  }
}
