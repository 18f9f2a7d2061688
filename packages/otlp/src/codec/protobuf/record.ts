// LogRecord of opentelemetry/proto/logs/v1/logs.proto.
import type { SpanContext } from "@opentelemetry/api";
import type { Level } from "@spanlog/core";
import type { Bindings, PackedKeys } from "@spanlog/core/internal";
import { appendKey, type ByteWriter, type Entry, fieldsOf, packKeys, toFields } from "@spanlog/core/internal";
import { writePairs, writeValue } from "./values.ts";
import { putId, writeText, writeTime, writeVarint } from "./wire.ts";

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

/** By severity, the number and text of the level that last had it, packed as a single key. */
const levels: { readonly name: string; readonly packed: PackedKeys }[] = [];

function packLevel({ name, severity }: Level): PackedKeys {
  return packKeys([name.toUpperCase()], (text, _index, out) => {
    out.byte(SEVERITY_NUMBER);
    out.byte(severity);
    writeText(SEVERITY_TEXT, text, out);
  });
}

function writeLevel(level: Level, out: ByteWriter): void {
  let known = levels[level.severity];
  if (known?.name !== level.name) known = levels[level.severity] = { name: level.name, packed: packLevel(level) };
  appendKey(known.packed, 0, out);
}

function writeTimes({ time, nanos }: Entry, out: ByteWriter): void {
  const ms = Math.floor(time);
  const seconds = Math.floor(ms / 1000);
  const micros = (ms - seconds * 1000) * 1000 + Math.round((time - ms) * 1000);
  writeTime(TIME, seconds, micros * 1000 + nanos, out);
  writeTime(OBSERVED_TIME, seconds, micros * 1000 + nanos, out);
}

/** A tag and a fixed32. */
const FLAGS_BYTES = 5;
/** The flags, trace id and span id of the last record, which the next often shares. Each id has a tag and a length. */
const idBytes = /* @__PURE__ */ new Uint8Array(FLAGS_BYTES + 2 + 16 + 2 + 8);
let lastIds: SpanContext | undefined;

function writeIds(ids: SpanContext, out: ByteWriter): void {
  if (ids !== lastIds) {
    // If the stack runs out halfway, the bytes are nobody's.
    lastIds = undefined;
    putId(SPAN_ID, ids.spanId, idBytes, putId(TRACE_ID, ids.traceId, idBytes, FLAGS_BYTES));
    lastIds = ids;
  }
  // A tracer may sample a span after it has begun.
  idBytes[0] = FLAGS;
  idBytes[1] = ids.traceFlags;
  out.append(idBytes);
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
  writeTimes(entry, out);
  writeLevel(entry.level, out);
  if (entry.ids) writeIds(entry.ids, out);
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
