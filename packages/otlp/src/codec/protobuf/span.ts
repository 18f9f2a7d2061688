// Span of opentelemetry/proto/trace/v1/trace.proto.
import type { HrTime } from "@opentelemetry/api";
import type { ByteWriter, Entry } from "@spanlog/core/internal";
import { flagsOf, type SpanEntry, type SpanLink } from "../span-entry.ts";
import { ProtobufCodec, RECORD_WIDTH } from "./codec.ts";
import { writePairs } from "./values.ts";
import { close, open, putId, writeText, writeTime, writeVarint } from "./wire.ts";

const TRACE_ID = 0x0a;
const SPAN_ID = 0x12;
const TRACE_STATE = 0x1a;
const SPAN = { parent: 0x22, name: 0x2a, kind: 0x30, start: 0x39, end: 0x41, attribute: 0x4a, flags: 0x85 };
const DROPPED = { attributes: 0x50, events: 0x60, links: 0x70 };
const EVENT = { tag: 0x5a, time: 0x09, name: 0x12, attribute: 0x1a, dropped: 0x20 };
const LINK = { tag: 0x6a, attribute: 0x22, dropped: 0x28, flags: 0x35 };
const STATUS = { tag: 0x7a, message: 0x12, code: 0x18 };
const SCOPE = { name: 0x0a, version: 0x12 };

function writeCount(tag: number, count: number, out: ByteWriter): void {
  if (!(count > 0)) return;
  out.byte(tag);
  writeVarint(count, out);
}

function writeHrTime(tag: number, time: HrTime, out: ByteWriter): void {
  writeTime(tag, Math.trunc(time[0]), Math.trunc(time[1]), out);
}

function writeFlags(tag: number, flags: number, out: ByteWriter): void {
  writeVarint(tag, out);
  out.reserve(4);
  out.view.setUint32(out.length, flags, true);
  out.length += 4;
}

function writeId(tag: number, hex: string, out: ByteWriter): void {
  out.reserve(2 + hex.length);
  out.length = putId(tag, hex, out.bytes, out.length);
}

/** A span and a link begin alike. */
function writeIds({ ids }: SpanLink, out: ByteWriter): void {
  writeId(TRACE_ID, ids.traceId, out);
  writeId(SPAN_ID, ids.spanId, out);
  const state = ids.traceState?.serialize();
  if (state) writeText(TRACE_STATE, state, out);
}

function writeEventsAndLinks({ events, links }: SpanEntry, out: ByteWriter): void {
  for (const event of events) {
    const start = open(EVENT.tag, out, RECORD_WIDTH);
    writeHrTime(EVENT.time, event.time, out);
    writeText(EVENT.name, event.name, out);
    writePairs(EVENT.attribute, event.fields, out);
    writeCount(EVENT.dropped, event.droppedAttributes, out);
    close(start, out, RECORD_WIDTH);
  }
  for (const link of links) {
    const start = open(LINK.tag, out);
    writeIds(link, out);
    writePairs(LINK.attribute, link.fields, out);
    writeCount(LINK.dropped, link.droppedAttributes, out);
    writeFlags(LINK.flags, flagsOf(link.ids, link.ids.isRemote), out);
    close(start, out);
  }
}

/** Encodes spans into one ExportTraceServiceRequest. */
export class SpanCodec extends ProtobufCodec {
  protected override writeScope(scope: string, out: ByteWriter): void {
    const [name = "", version] = scope.split("\0");
    writeText(SCOPE.name, name, out);
    if (version) writeText(SCOPE.version, version, out);
  }

  protected override writeItem(entry: Entry, out: ByteWriter): void {
    const span = entry as SpanEntry;
    writeIds(span, out);
    if (span.parent) writeId(SPAN.parent, span.parent.spanId, out);
    writeText(SPAN.name, span.message, out);
    writeCount(SPAN.kind, span.kind, out);
    writeHrTime(SPAN.start, span.start, out);
    writeHrTime(SPAN.end, span.end, out);
    writePairs(SPAN.attribute, span.fields, out);
    writeEventsAndLinks(span, out);
    writeCount(DROPPED.attributes, span.droppedAttributes, out);
    writeCount(DROPPED.events, span.droppedEvents, out);
    writeCount(DROPPED.links, span.droppedLinks, out);
    const start = open(STATUS.tag, out);
    if (span.outcome.message) writeText(STATUS.message, span.outcome.message, out);
    writeCount(STATUS.code, span.outcome.code, out);
    close(start, out);
    writeFlags(SPAN.flags, flagsOf(span.ids, span.parent?.isRemote), out);
  }
}
