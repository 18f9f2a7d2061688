// The few pieces of the protobuf wire format that OTLP logs need.
import { type ByteWriter, codeAt, lengthOf } from "@spanlog/core/internal";

/** Puts a whole number from 0 to 2^53 where there is room for eight bytes. Returns the offset after it. */
export function putVarint(value: number, bytes: Uint8Array, at: number): number {
  let end = at;
  let rest = value;
  for (; rest > 0x7fffffff; rest = Math.floor(rest / 128)) bytes[end++] = (rest % 128) | 0x80;
  for (; rest > 0x7f; rest >>>= 7) bytes[end++] = (rest & 0x7f) | 0x80;
  bytes[end++] = rest;
  return end;
}

export function writeVarint(value: number, out: ByteWriter): void {
  out.reserve(8);
  out.length = putVarint(value, out.bytes, out.length);
}

/** Appends any int64. A negative one takes ten bytes. */
export function writeInt64(value: bigint, out: ByteWriter): void {
  let rest = BigInt.asUintN(64, value);
  for (; rest > 0x7fn; rest >>= 7n) out.byte(Number(rest & 0x7fn) | 0x80);
  out.byte(Number(rest));
}

/** Appends a time as the fixed64 field `tag`, in nanoseconds. Both parts are whole numbers. */
export function writeTime(tag: number, seconds: number, nanos: number, out: ByteWriter): void {
  // The low half is exact in 32-bit arithmetic, and the sum as a double is near enough to give the high one.
  const low = (Math.imul(seconds, 1e9) + nanos) >>> 0;
  out.reserve(9);
  const { bytes, view, length } = out;
  bytes[length] = tag;
  view.setUint32(length + 1, low, true);
  view.setUint32(length + 5, Math.round((seconds * 1e9 + nanos - low) / 2 ** 32), true);
  out.length = length + 9;
}

/** The value of a hex digit in either case. */
const nibble = (code: number): number => (code & 0xf) + 9 * (code >> 6);

/** Puts an id as the bytes field `tag`. Returns the offset after it. */
export function putId(tag: number, hex: string, bytes: Uint8Array, at: number): number {
  const length = lengthOf(hex);
  let end = at;
  bytes[end++] = tag;
  bytes[end++] = length >> 1;
  for (let index = 0; index < length; index += 2) {
    bytes[end++] = (nibble(codeAt(hex, index)) << 4) | nibble(codeAt(hex, index + 1));
  }
  return end;
}

/** Starts a field whose length is not known yet, leaving `width` bytes for it. Returns where its content starts. */
export function open(tag: number, out: ByteWriter, width = 1): number {
  out.reserve(1 + width);
  out.bytes[out.length] = tag;
  out.length += 1 + width;
  return out.length;
}

/** Fills in the length of a field from `open`. A varint may be wider than its value needs, but never narrower. */
export function close(start: number, out: ByteWriter, width = 1): void {
  const length = out.length - start;
  if (width === 1 && length < 0x80) out.bytes[start - 1] = length;
  else if (width === 2 && length < 0x4000) {
    out.bytes[start - 2] = length | 0x80;
    out.bytes[start - 1] = length >> 7;
  } else closeWide(start, length, out, width);
}

function closeWide(start: number, length: number, out: ByteWriter, width: number): void {
  const extra = Math.ceil((32 - Math.clz32(length)) / 7) - width;
  if (extra > 0) {
    out.reserve(extra);
    out.bytes.copyWithin(start + extra, start, out.length);
    out.length += extra;
  }
  const { bytes } = out;
  const last = start - 1 + Math.max(extra, 0);
  let rest = length;
  for (let at = start - width; at < last; at++, rest >>>= 7) bytes[at] = (rest & 0x7f) | 0x80;
  bytes[last] = rest;
}

export function writeText(tag: number, text: string, out: ByteWriter): void {
  const start = open(tag, out);
  out.text(text);
  close(start, out);
}

export function writeBytes(tag: number, bytes: Uint8Array, out: ByteWriter): void {
  out.byte(tag);
  writeVarint(bytes.length, out);
  out.append(bytes);
}

/** One field of a message. Those of fixed width are not among them. */
export interface Field {
  readonly tag: number;
  /** The value of a varint, or the length of `bytes` as the field states it. */
  readonly number: number;
  /** Shorter than `number` if the message was cut off. */
  readonly bytes: Uint8Array;
}

/** The fields of a message, up to the first byte that makes no sense. */
export function* readFields(message: Uint8Array): Generator<Field> {
  let at = 0;
  const readVarint = (): number => {
    for (let value = 0, scale = 1; at < message.length; scale *= 128) {
      const byte = message[at++] as number;
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    return Number.NaN;
  };
  while (at < message.length) {
    const tag = readVarint();
    const wireType = tag % 8;
    if (wireType === 1 || wireType === 5) {
      at += wireType === 1 ? 8 : 4;
      continue;
    }
    const number = readVarint();
    if ((wireType !== 0 && wireType !== 2) || Number.isNaN(number)) return;
    const length = wireType === 2 ? number : 0;
    yield { tag, number, bytes: message.subarray(at, at + length) };
    at += length;
  }
}

/** The first field of a message with this tag. */
export const findField = (message: Uint8Array | undefined, tag: number): Field | undefined =>
  message && [...readFields(message)].find((field) => field.tag === tag);
