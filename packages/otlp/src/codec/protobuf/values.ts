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

function putDouble(value: number, out: ByteWriter, at: number): number {
  out.bytes[at] = DOUBLE;
  out.view.setFloat64(at + 1, value, true);
  return at + 9;
}

function writeCollection(tag: number, value: Value[] | Fields, out: ByteWriter): void {
  const start = open(tag, out);
  const itemsStart = open(Array.isArray(value) ? ARRAY : MAP, out);
  if (!Array.isArray(value)) writePairs(ITEM, value, out);
  else for (let index = 0; index < value.length; index++) writeValue(ITEM, value[index] as Value, out);
  close(itemsStart, out);
  close(start, out);
}

/** What needs a length of its own or a conversion. There is room for a short value. */
function writeOtherValue(tag: number, value: Exclude<Value, Fields | Value[]>, out: ByteWriter): void {
  const start = open(tag, out);
  if (typeof value === "string") writeText(STRING, value, out);
  else if (value instanceof Uint8Array) writeBytes(BYTES, value, out);
  else if (isDouble(value)) out.length = putDouble(value.valueOf(), out, start);
  else if (value !== null) {
    out.byte(INT);
    writeInt64(BigInt(value), out);
  }
  close(start, out);
}

/** Appends an AnyValue as the field `tag`. Split further, its parts would be compiled anew into each caller. */
export function writeValue(tag: number, value: Value, out: ByteWriter): void {
  out.reserve(SHORT_VALUE_BYTES);
  const { bytes } = out;
  const start = out.length + 2;
  let end = start + 2;
  if (typeof value === "string" && lengthOf(value) <= SHORT_TEXT) {
    end = putText(value, bytes, end);
    bytes[start] = STRING;
    bytes[start + 1] = end - start - 2;
  } else if (typeof value === "number" && !Number.isSafeInteger(value)) {
    end = putDouble(value, out, start);
  } else if (typeof value === "number" && value >= 0) {
    bytes[start] = INT;
    end = putVarint(value, bytes, start + 1);
  } else if (typeof value === "boolean") {
    bytes[start] = BOOL;
    bytes[start + 1] = value ? 1 : 0;
  } else if (Array.isArray(value) || isFields(value)) {
    writeCollection(tag, value, out);
    return;
  } else {
    writeOtherValue(tag, value, out);
    return;
  }
  bytes[start - 2] = tag;
  bytes[start - 1] = end - start;
  out.length = end;
}

/** Appends a KeyValue up to its value. Its tag and length are yet to be filled in. */
function writeKey(key: string, _index: number, out: ByteWriter): void {
  open(0, out);
  writeText(KEY, key, out);
}

/** Appends each field as a KeyValue in the repeated field `tag`. */
export function writePairs(tag: number, fields: Fields, out: ByteWriter): void {
  const { keys, values } = fields;
  const shape = shapeOf(fields);
  if (shape) shape.protobuf ??= packKeys(keys, writeKey);
  const packed = shape?.protobuf;
  for (let index = 0, next = 0; index < keys.length; index++) {
    const start = out.length;
    if (packed) next = appendKey(packed, next, out);
    else writeKey(keys[index] as string, index, out);
    out.bytes[start] = tag;
    writeValue(VALUE, values[index] as Value, out);
    close(start + 2, out);
  }
}
