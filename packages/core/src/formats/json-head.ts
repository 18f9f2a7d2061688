// The fields of a JSON line that many records share. Each is encoded once and then copied.
import type { SpanContext } from "@opentelemetry/api";
import { type ByteWriter, putText } from "../base/bytes.ts";
import type { Entry } from "../record/entry.ts";
import { type Level, standardLevel } from "../record/levels.ts";
import { writeString } from "./json-writer.ts";
import { flagsText } from "./parts.ts";

const MAX_LOGGERS = 1000;
/** From the end of a stamp back to its milliseconds. */
const AFTER_SECONDS = '000Z","level":'.length;
const TRACE_ID_AT = ',"trace_id":"'.length;
const SPAN_ID_AT = TRACE_ID_AT + 32 + '","span_id":"'.length;
const FLAGS_AT = SPAN_ID_AT + 16 + '","trace_flags":"'.length;

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);

let stamp: Uint8Array = /* @__PURE__ */ encode("");
let stampTime = Number.NaN;

/** By logger and severity, what lies between the stamp and the message's text. */
const labels = /* @__PURE__ */ new Map<string, { readonly level: Level; readonly bytes: Uint8Array }[]>();

const ids = /* @__PURE__ */ encode(
  ',"trace_id":"00000000000000000000000000000000","span_id":"0000000000000000","trace_flags":"00"',
);
let lastIds: SpanContext | undefined;
let lastFlags = 0;

function setStamp(time: number): void {
  const whole = Math.trunc(time);
  const second = Math.floor(whole / 1000);
  if (second !== Math.floor(Math.trunc(stampTime) / 1000)) {
    stamp = encode(`{"time":"${new Date(time).toISOString()}","level":`);
  }
  const ms = (whole - 1000 * second) | 0;
  const at = stamp.length - AFTER_SECONDS;
  stamp[at] = 0x30 + ((ms / 100) | 0);
  stamp[at + 1] = 0x30 + (((ms / 10) | 0) % 10);
  stamp[at + 2] = 0x30 + (ms % 10);
  stampTime = time;
}

function writeNewLabel({ level, logger }: Entry, out: ByteWriter): void {
  const start = out.length;
  writeString(level.name, out);
  const standard = standardLevel(level.severity);
  // A reader cannot know the place of any other level on the scale.
  if (level.name !== standard.name || level.severity !== standard.severity) out.text(`,"severity":${level.severity}`);
  if (logger !== "") {
    out.text(',"logger":');
    writeString(logger, out);
  }
  out.text(',"message":');
  const known = labels.get(logger) ?? (labels.size < MAX_LOGGERS ? labels.set(logger, []).get(logger) : undefined);
  if (known) known[level.severity] ??= { level, bytes: out.written(start).slice() };
}

/** Appends all that comes before the message's text. */
export function writeHead(entry: Entry, out: ByteWriter): void {
  if (entry.time !== stampTime) setStamp(entry.time);
  out.append(stamp);
  const label = labels.get(entry.logger)?.[entry.level.severity];
  if (label?.level.name === entry.level.name) out.append(label.bytes);
  else writeNewLabel(entry, out);
}

/** Valid ids have a fixed length, so each is put over the last. */
export function writeIds(given: SpanContext, out: ByteWriter): void {
  if (given !== lastIds) {
    // If the stack runs out halfway, the bytes are nobody's.
    lastIds = undefined;
    putText(given.traceId, ids, TRACE_ID_AT);
    putText(given.spanId, ids, SPAN_ID_AT);
    lastIds = given;
  }
  // A tracer may sample a span after it has begun.
  if (given.traceFlags !== lastFlags) putText(flagsText(given.traceFlags), ids, FLAGS_AT);
  lastFlags = given.traceFlags;
  out.append(ids);
}
