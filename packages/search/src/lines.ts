import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { detectEncoding, ENCODING_BYTES } from "@spanlog/node/internal";
import { PAUSE, type Part, type Pause, type Reading } from "./types.ts";

const LF = 0x0a;
const CR = 0x0d;
const EMPTY = Buffer.alloc(0);
const LINE_END = /\r{0,2}\n|\r/;

/** Consecutive lines of one file. One that was too long to keep is undefined. */
export interface Lines {
  readonly file: string;
  /** The number of the first. */
  readonly first: number;
  readonly texts: (string | undefined)[];
}

/** Cuts bytes into lines of text, holding no more than one line. */
class LineSplitter {
  private readonly file: string;
  private readonly reading: Reading;
  /** The first bytes, until there are enough to tell the encoding. */
  private start: Buffer | undefined = EMPTY;
  private utf16: TextDecoder | undefined;
  private held: Buffer[] = [];
  private heldBytes = 0;
  private count = 0;

  constructor(file: string, reading: Reading) {
    this.file = file;
    this.reading = reading;
  }

  /** The lines that this chunk completes; without a chunk, the last one. */
  take(chunk?: Uint8Array): Lines {
    const bytes = this.toUtf8(chunk);
    const lines: Lines = { file: this.file, first: this.count + 1, texts: [] };
    // A carriage return at the very end may be half of a CRLF.
    const cut = chunk ? bytes.lastIndexOf(LF) + 1 || bytes.subarray(0, -2).lastIndexOf(CR) + 1 : bytes.length;
    if (cut > 0 || !chunk) this.finishLines(bytes.subarray(0, cut), lines.texts);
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
    if (this.heldBytes > this.reading.maxLineBytes) this.held = [];
    // A copy, because a stream may fill the same buffer again.
    else this.held.push(Buffer.from(bytes.subarray(start)));
  }

  private finishLines(ending: Buffer, texts: Lines["texts"]): void {
    const { maxLineBytes } = this.reading;
    const wasTooLong = this.heldBytes > maxLineBytes;
    const bytes = this.held.length > 0 ? Buffer.concat([...this.held, ending]) : ending;
    this.held = [];
    this.heldBytes = 0;
    const split = (text: string): string[] => text.split(bytes.includes(CR) ? LINE_END : "\n");
    const found = split(bytes.toString());
    if (found.at(-1) === "" && !(wasTooLong && bytes.length === 0)) found.pop();
    const undecoded = isUtf8(bytes) ? undefined : split(bytes.toString("latin1"));
    for (const [index, text] of found.entries()) {
      const isTooLong =
        (wasTooLong && index === 0) || (text.length * 3 > maxLineBytes && Buffer.byteLength(text) > maxLineBytes);
      this.count++;
      if (isTooLong) this.complain(`skipped: the line is longer than ${maxLineBytes} bytes`);
      else if (undecoded && !isUtf8(Buffer.from(undecoded[index] ?? "", "latin1"))) {
        this.complain("bytes that are not UTF-8 were read as \ufffd; convert the file to UTF-8");
      }
      texts.push(isTooLong ? undefined : text);
    }
  }

  private complain(cause: string): void {
    this.reading.complain(this.file, this.count, cause);
  }
}

/** The lines of a file in UTF-8 or UTF-16, with any line ends. A file that fails gives the lines it had until then. */
export async function* linesOf({ file, chunks }: Part, reading: Reading): AsyncGenerator<Lines | Pause> {
  const splitter = new LineSplitter(file, reading);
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
