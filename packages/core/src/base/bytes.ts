import { codeAt, lengthOf } from "./characters.ts";

const encoder = /* @__PURE__ */ new TextEncoder();

/** From this many characters, the runtime's encoder beats a loop. */
export const LONG_TEXT = 64;

/** Puts a character from U+0080 to U+FFFF that is no surrogate. Returns the offset after it. */
export function putWide(code: number, bytes: Uint8Array, at: number): number {
  let end = at;
  if (code < 0x800) {
    bytes[end++] = 0xc0 | (code >> 6);
  } else {
    bytes[end++] = 0xe0 | (code >> 12);
    bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
  }
  bytes[end++] = 0x80 | (code & 0x3f);
  return end;
}

export const isSurrogate = (code: number): boolean => (code & 0xf800) === 0xd800;

const putNatively = (text: string, bytes: Uint8Array, at: number): number =>
  at + encoder.encodeInto(text, bytes.subarray(at)).written;

/** Puts text as UTF-8 where there is room for three bytes a character. Returns the offset after it. */
export function putText(text: string, bytes: Uint8Array, at: number): number {
  const length = lengthOf(text);
  if (length >= LONG_TEXT) return putNatively(text, bytes, at);
  let end = at;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code < 0x80) bytes[end++] = code;
    else if (isSurrogate(code)) return putNatively(text, bytes, at);
    else end = putWide(code, bytes, end);
  }
  return end;
}

/** A growing byte buffer that encoders write into directly. */
export class ByteWriter {
  bytes: Uint8Array;
  view: DataView;
  length = 0;
  private readonly initialCapacity: number;

  constructor(capacity: number) {
    this.initialCapacity = capacity;
    this.bytes = new Uint8Array(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more bytes. It may replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.resize(Math.max(this.length + count, this.bytes.length * 2));
  }

  /** Empties the buffer, and gives back memory that an unusually large write took. */
  clear(): void {
    this.length = 0;
    if (this.bytes.length > 4 * this.initialCapacity) this.resize(this.initialCapacity);
  }

  /** What has been written. It is valid until the next write. */
  written(start = 0): Uint8Array {
    return this.bytes.subarray(start, this.length);
  }

  byte(value: number): void {
    if (this.length >= this.bytes.length) this.reserve(1);
    this.bytes[this.length++] = value;
  }

  append(source: Uint8Array): void {
    this.reserve(source.length);
    this.bytes.set(source, this.length);
    this.length += source.length;
  }

  /** Appends text as UTF-8. A lone surrogate becomes U+FFFD. */
  text(text: string): void {
    this.reserve(lengthOf(text) * 3);
    this.length = putText(text, this.bytes, this.length);
  }

  private resize(capacity: number): void {
    const bytes = new Uint8Array(capacity);
    bytes.set(this.written());
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
