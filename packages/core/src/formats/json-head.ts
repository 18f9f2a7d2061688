// The fields of a JSON line that neighbouring records mostly share. Each is encoded once and then copied.
import type { SpanContext } from "@opentelemetry/api";
import type { ByteWriter } from "../base/bytes.ts";
import { CachedBytes } from "../base/cached-bytes.ts";
import type { Entry } from "../record/entry.ts";
import { type Level, standardLevel } from "../record/levels.ts";
import { writeString } from "./json-writer.ts";
import { flagsText } from "./parts.ts";

const head = /* @__PURE__ */ new CachedBytes();
let headTime = -1;
let headLevel: Level | undefined;
let headLogger = "";
const stamp = /* @__PURE__ */ new CachedBytes();

const ids = /* @__PURE__ */ new CachedBytes();
let lastIds: SpanContext | undefined;

function encodeHead({ time, level, logger }: Entry): void {
  if (time !== headTime) {
    stamp.begin().text(`{"time":"${new Date(time).toISOString()}","level":`);
    stamp.end();
  }
  const out = head.begin();
  out.append(stamp.bytes);
  writeString(level.name, out);
  const standard = standardLevel(level.severity);
  // A reader cannot know the place of any other level on the scale.
  if (level.name !== standard.name || level.severity !== standard.severity) out.text(`,"severity":${level.severity}`);
  if (logger !== "") {
    out.text(',"logger":');
    writeString(logger, out);
  }
  out.text(',"message":');
  head.end();
  headTime = time;
  headLevel = level;
  headLogger = logger;
}

/** Appends all that comes before the message's text. */
export function writeHead(entry: Entry, out: ByteWriter): void {
  if (entry.time !== headTime || entry.level !== headLevel || entry.logger !== headLogger) encodeHead(entry);
  out.append(head.bytes);
}

export function writeIds(given: SpanContext, out: ByteWriter): void {
  if (given !== lastIds) {
    const { traceId, spanId, traceFlags } = given;
    ids.begin().text(`,"trace_id":"${traceId}","span_id":"${spanId}","trace_flags":"${flagsText(traceFlags)}"`);
    ids.end();
    lastIds = given;
  }
  out.append(ids.bytes);
}
