import { type ByteWriter, isSurrogate, LONG_TEXT, putWide } from "../base/bytes.ts";
import { codeAt, lengthOf } from "../base/characters.ts";
import { escapeControls } from "../base/escape.ts";
import { appendKey, packKeys } from "../base/packed-keys.ts";
import { narrowBigInt } from "../values/json-value.ts";
import { toBase64 } from "../values/text.ts";
import { type Fields, isFields, shapeOf, type Value } from "../values/value.ts";
import { DECIMAL_BYTES, isUsualNumber, putDecimal } from "./decimal.ts";

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;

/** Holds all that `JSON.stringify` leaves as it is although terminals and editors act on it. */
const MAY_STEER = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/;

function writeEscapedString(text: string, out: ByteWriter): void {
  const json = JSON.stringify(text.toWellFormed());
  const start = out.length;
  out.text(json);
  const isPrintableAscii = out.length - start === json.length && !json.includes("\x7f");
  if (isPrintableAscii || !MAY_STEER.test(json)) return;
  out.length = start;
  out.text(escapeControls(json));
}

/** Letters of any script; not the controls, the punctuation that holds the separators, or surrogates. */
const isPlainWide = (code: number): boolean => code >= 0xa0 && (code & 0xff80) !== 0x2000 && !isSurrogate(code);

export function writeString(text: string, out: ByteWriter): void {
  const length = lengthOf(text);
  if (length >= 2 * LONG_TEXT) {
    writeEscapedString(text, out);
    return;
  }
  out.reserve(3 * length + 2);
  const { bytes } = out;
  let end = out.length;
  bytes[end++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code >= 0x20 && code < 0x7f && code !== QUOTE && code !== BACKSLASH) bytes[end++] = code;
    else if (isPlainWide(code)) end = putWide(code, bytes, end);
    else {
      writeEscapedString(text, out);
      return;
    }
  }
  bytes[end++] = QUOTE;
  out.length = end;
}

function writeNumber(value: number, out: ByteWriter): void {
  out.reserve(DECIMAL_BYTES);
  if (isUsualNumber(value)) out.length = putDecimal(value, out.bytes, out.length);
  // `String` would keep each text in the engine's cache, and so carry it into the old generation.
  else if (Number.isFinite(value)) out.text(JSON.stringify(value));
  else writeString(String(value), out);
}

function writeList(items: readonly Value[], out: ByteWriter): void {
  out.byte(0x5b);
  for (let index = 0; index < items.length; index++) {
    if (index > 0) out.byte(COMMA);
    const item = items[index] as Value;
    if (typeof item === "string") writeString(item, out);
    else writeValue(item, out);
  }
  out.byte(0x5d);
}

function writeKey(key: string, index: number, out: ByteWriter): void {
  if (index > 0) out.byte(COMMA);
  writeString(key, out);
  out.byte(COLON);
}

/** The members of an object, without its braces. */
export function writeMembers(fields: Fields, out: ByteWriter): void {
  const { keys, values } = fields;
  const shape = shapeOf(fields);
  if (shape) shape.json ??= packKeys(keys, writeKey);
  const packed = shape?.json;
  for (let index = 0, next = 0; index < keys.length; index++) {
    if (packed) next = appendKey(packed, next, out);
    else writeKey(keys[index] as string, index, out);
    writeValue(values[index] as Value, out);
  }
}

function writeMap(fields: Fields, out: ByteWriter): void {
  out.byte(0x7b);
  writeMembers(fields, out);
  out.byte(0x7d);
}

export function writeValue(value: Value, out: ByteWriter): void {
  if (typeof value === "string") writeString(value, out);
  else if (typeof value === "number") writeNumber(value, out);
  else if (typeof value === "boolean") out.text(value ? "true" : "false");
  else if (Array.isArray(value)) writeList(value, out);
  else if (isFields(value)) writeMap(value, out);
  else if (typeof value === "bigint") writeValue(narrowBigInt(value), out);
  else if (value === null) out.text("null");
  else if (value instanceof Uint8Array) writeString(toBase64(value), out);
  else writeNumber(value.valueOf(), out);
}
