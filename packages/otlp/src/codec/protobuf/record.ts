// LogRecord of opentelemetry/proto/logs/v1/logs.proto.
import type { SpanContext } from "@opentelemetry/api";
import type { Level } from "@spanlog/core";
import type { Bindings } from "@spanlog/core/internal";
import { ByteWriter, type Entry, fieldsOf, toFields } from "@spanlog/core/internal";
import { writePairs, writeValue } from "./values.ts";
import { writeText, writeTime, writeVarint } from "./wire.ts";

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

// Neighbouring records mostly share their level and span, so those fields are encoded once for all.
const head = /* @__PURE__ */ new ByteWriter(512);
let headBytes: Uint8Array = /* @__PURE__ */ head.written();
let headLevel: Level | undefined;
let headIds: SpanContext | undefined;
let levelEnd = 0;

function writeTimes({ time, nanos }: Entry, out: ByteWriter): void {
  const ms = Math.floor(time);
  const seconds = Math.floor(ms / 1000);
  const micros = (ms - seconds * 1000) * 1000 + (ms === time ? 0 : Math.round((time % 1) * 1000));
  writeTime(TIME, seconds, micros * 1000 + nanos, out);
  writeTime(OBSERVED_TIME, seconds, micros * 1000 + nanos, out);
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

function encodeHead({ level, ids }: Entry): void {
  if (level !== headLevel) {
    head.length = 0;
    head.byte(SEVERITY_NUMBER);
    head.byte(level.severity);
    writeText(SEVERITY_TEXT, level.name.toUpperCase(), head);
    levelEnd = head.length;
  }
  head.length = levelEnd;
  if (ids) writeIds(ids, head);
  if (level !== headLevel || headBytes.length !== head.length) headBytes = head.written();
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
  if (entry.level !== headLevel || entry.ids !== headIds) encodeHead(entry);
  writeTimes(entry, out);
  out.append(headBytes);
  writeValue(BODY, entry.message, out);
  if (entry.bindings) writeBindings(entry.bindings, out);
  writePairs(ATTRIBUTE, entry.fields, out);
  if (entry.tags && !fieldsOf(entry).keys.includes(TAGS_KEY)) {
    writePairs(ATTRIBUTE, toFields([TAGS_KEY], [[...entry.tags]]), out);
  }
  if (entry.event !== undefined) writeText(EVENT_NAME, entry.event, out);
  if (entry.droppedAttributes > 0) {
    out.byte(DROPPED_ATTRIBUTES);
    writeVarint(entry.droppedAttributes, out);
  }
}
