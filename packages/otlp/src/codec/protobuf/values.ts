// AnyValue and KeyValue of opentelemetry/proto/common/v1/common.proto.
import {
  appendKey,
  type ByteWriter,
  type Fields,
  isDouble,
  isFields,
  lengthOf,
  packKeys,
  putText,
  shapeOf,
  type Value,
} from "@spanlog/core/internal";
import { close, open, putVarint, writeBytes, writeInt64, writeText } from "./wire.ts";

const STRING = 0x0a;
const BOOL = 0x10;
const INT = 0x18;
const DOUBLE = 0x21;
const ARRAY = 0x2a;
const MAP = 0x32;
const BYTES = 0x3a;
const ITEM = 0x0a;
const KEY = 0x0a;
const VALUE = 0x12;

/** Up to this many characters, a text and the fields around it each have a length of one byte, in any script. */
const SHORT_TEXT = 41;
/** The most that a short text or a number takes as an AnyValue. */
const SHORT_VALUE_BYTES = 3 * SHORT_TEXT + 4;

function putShortText(tag: number, text: string, bytes: Uint8Array, at: number): number {
  const end = putText(text, bytes, at + 2);
  bytes[at] = tag;
  bytes[at + 1] = end - at - 2;
  return end;
}

function putDouble(value: number, out: ByteWriter, at: number): number {
  out.bytes[at] = DOUBLE;
  out.view.setFloat64(at + 1, value, true);
  return at + 9;
}

/** Puts the content of an AnyValue, if it is one of the short kinds that most are. Returns its end, or else 0. */
function putShortValue(value: Value, out: ByteWriter, at: number): number {
  const { bytes } = out;
  if (typeof value === "string") return lengthOf(value) <= SHORT_TEXT ? putShortText(STRING, value, bytes, at) : 0;
  if (typeof value === "number") {
    if (!Number.isSafeInteger(value)) return putDouble(value, out, at);
    bytes[at] = INT;
    return value >= 0 ? putVarint(value, bytes, at + 1) : 0;
  }
  if (typeof value !== "boolean") return 0;
  bytes[at] = BOOL;
  bytes[at + 1] = value ? 1 : 0;
  return at + 2;
}

function writeCollection(value: Value[] | Fields, out: ByteWriter): void {
  const start = open(Array.isArray(value) ? ARRAY : MAP, out);
  if (!Array.isArray(value)) writePairs(ITEM, value, out);
  else for (let index = 0; index < value.length; index++) writeValue(ITEM, value[index] as Value, out);
  close(start, out);
}

function writeOtherValue(tag: number, value: Value, out: ByteWriter): void {
  const start = open(tag, out);
  if (Array.isArray(value) || isFields(value)) writeCollection(value, out);
  else if (typeof value === "string") writeText(STRING, value, out);
  else if (value instanceof Uint8Array) writeBytes(BYTES, value, out);
  else if (isDouble(value)) out.length = putDouble(value.valueOf(), out, start);
  else if (value !== null) {
    out.byte(INT);
    writeInt64(BigInt(value), out);
  }
  close(start, out);
}

/** Appends an AnyValue as the field `tag`. */
export function writeValue(tag: number, value: Value, out: ByteWriter): void {
  out.reserve(SHORT_VALUE_BYTES);
  const { bytes, length } = out;
  const end = putShortValue(value, out, length + 2);
  if (end === 0) {
    writeOtherValue(tag, value, out);
    return;
  }
  bytes[length] = tag;
  bytes[length + 1] = end - length - 2;
  out.length = end;
}

/** Appends a KeyValue up to the content of its value. Its tag and the two lengths are yet to be filled in. */
function writeKey(key: string, _index: number, out: ByteWriter): void {
  open(0, out);
  writeText(KEY, key, out);
  open(VALUE, out);
  out.reserve(SHORT_VALUE_BYTES);
}

/** Finishes the KeyValue that begins at `start`, and whose key has just been written. */
function endPair(tag: number, start: number, value: Value, out: ByteWriter): void {
  const { bytes, length } = out;
  bytes[start] = tag;
  const end = putShortValue(value, out, length);
  if (end === 0) {
    out.length = length - 2;
    writeOtherValue(VALUE, value, out);
  } else {
    bytes[length - 1] = end - length;
    out.length = end;
  }
  close(start + 2, out);
}

/** Appends each field as a KeyValue in the repeated field `tag`. */
export function writePairs(tag: number, fields: Fields, out: ByteWriter): void {
  const { keys, values } = fields;
  const shape = shapeOf(fields);
  if (shape) shape.protobuf ??= packKeys(keys, writeKey);
  const packed = shape?.protobuf;
  for (let index = 0, next = 0; index < keys.length; index++) {
    const start = out.length;
    if (packed) next = appendKey(packed, next, out, SHORT_VALUE_BYTES);
    else writeKey(keys[index] as string, index, out);
    endPair(tag, start, values[index] as Value, out);
  }
}
