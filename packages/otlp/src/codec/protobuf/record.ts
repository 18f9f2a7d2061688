// LogRecord of opentelemetry/proto/logs/v1/logs.proto.
import type { SpanContext } from "@opentelemetry/api";
import type { Level } from "@spanlog/core";
import type { Bindings, ByteWriter } from "@spanlog/core/internal";
import { CachedBytes, type Entry, fieldsOf } from "@spanlog/core/internal";
import { writePair, writePairs, writeValue } from "./values.ts";
import { writeText, writeVarint } from "./wire.ts";

const TIME = 0x09;
const SEVERITY_NUMBER = 0x10;
const SEVERITY_TEXT = 0x1a;
const BODY = 0x2a;
const ATTRIBUTE = 0x32;
const DROPPED_ATTRIBUTES = 0x38;
const FLAGS = 0x45;
const TRACE_ID = 0x4a;
const SPAN_ID = 0x52;
const OBSERVED_TIME = 0x59;
const EVENT_NAME = 0x62;
const TAGS_KEY = "spanlog.tags";

// Neighbouring records mostly share their millisecond, level and span, so those fields are encoded once for all.
const stencil = /* @__PURE__ */ new CachedBytes();
let headTime = -1;
let headLevel: Level | undefined;
let headIds: SpanContext | undefined;
let timeLow = 0;
let timeHigh = 0;

/** Appends both times: the head's, and `nanos` more. */
function writeTimes(nanos: number, out: ByteWriter): void {
  out.reserve(18);
  const { bytes, view, length } = out;
  const low = timeLow + nanos;
  const high = low > 0xffffffff ? timeHigh + 1 : timeHigh;
  bytes[length] = TIME;
  view.setUint32(length + 1, low, true);
  view.setUint32(length + 5, high, true);
  bytes[length + 9] = OBSERVED_TIME;
  view.setUint32(length + 10, low, true);
  view.setUint32(length + 14, high, true);
  out.length += 18;
}

/** The value of a hex digit in either case. */
const nibble = (code: number): number => (code & 0xf) + 9 * (code >> 6);

export function writeId(tag: number, hex: string, out: ByteWriter): void {
  out.reserve(2 + hex.length);
  const { bytes } = out;
  let end = out.length;
  bytes[end++] = tag;
  bytes[end++] = hex.length / 2;
  for (let at = 0; at < hex.length; at += 2) {
    bytes[end++] = (nibble(hex.charCodeAt(at)) << 4) | nibble(hex.charCodeAt(at + 1));
  }
  out.length = end;
}

function writeIds({ traceId, spanId, traceFlags }: SpanContext, out: ByteWriter): void {
  out.reserve(5);
  out.bytes[out.length] = FLAGS;
  out.view.setUint32(out.length + 1, traceFlags & 0xff, true);
  out.length += 5;
  writeId(TRACE_ID, traceId, out);
  writeId(SPAN_ID, spanId, out);
}

function encodeHead({ time, level, ids }: Entry): void {
  if (time !== headTime) {
    const nanoseconds = BigInt(Math.floor(time)) * 1_000_000n + BigInt(Math.round((time % 1) * 1000) * 1000);
    timeLow = Number(BigInt.asUintN(32, nanoseconds));
    timeHigh = Number(BigInt.asUintN(32, nanoseconds >> 32n));
  }
  const head = stencil.begin();
  head.byte(SEVERITY_NUMBER);
  head.byte(level.severity);
  writeText(SEVERITY_TEXT, level.name.toUpperCase(), head);
  if (ids) writeIds(ids, head);
  stencil.end();
  headTime = time;
  headLevel = level;
  headIds = ids;
}

function writeBindings(bindings: Bindings, out: ByteWriter): void {
  if (bindings.protobuf) {
    out.append(bindings.protobuf);
    return;
  }
  const start = out.length;
  writePairs(ATTRIBUTE, bindings.fields, out);
  if (bindings.uses++ > 1) bindings.protobuf = out.written(start).slice();
}

/** Appends the fields of a LogRecord. */
export function writeRecord(entry: Entry, out: ByteWriter): void {
  if (entry.time !== headTime || entry.level !== headLevel || entry.ids !== headIds) encodeHead(entry);
  writeTimes(entry.nanos, out);
  out.append(stencil.bytes);
  writeValue(BODY, entry.message, out);
  if (entry.bindings) writeBindings(entry.bindings, out);
  writePairs(ATTRIBUTE, entry.fields, out);
  if (entry.tags && !fieldsOf(entry).keys.includes(TAGS_KEY)) writePair(ATTRIBUTE, TAGS_KEY, [...entry.tags], out);
  if (entry.event !== undefined) writeText(EVENT_NAME, entry.event, out);
  if (entry.droppedAttributes > 0) {
    out.byte(DROPPED_ATTRIBUTES);
    writeVarint(entry.droppedAttributes, out);
  }
}
