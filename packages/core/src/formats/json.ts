import { ByteWriter } from "../base/bytes.ts";
import type { Bindings } from "../record/bindings.ts";
import type { Entry } from "../record/entry.ts";
import { entryOf } from "../record/revise.ts";
import { defineFormat, type Format } from "./format.ts";
import { writeHead, writeIds } from "./json-head.ts";
import { writeMembers, writeString, writeValue } from "./json-writer.ts";

const ATTRIBUTES = /* @__PURE__ */ new TextEncoder().encode(',"attributes":{');

function writeBindings(bindings: Bindings, out: ByteWriter): void {
  if (bindings.json) {
    out.append(bindings.json);
    return;
  }
  const start = out.length;
  writeMembers(bindings.fields, out);
  if (bindings.uses++ > 1) bindings.json = out.written(start).slice();
}

function writeAttributes({ bindings, fields }: Entry, out: ByteWriter): void {
  const hasShared = bindings !== undefined && bindings.fields.keys.length > 0;
  const hasOwn = fields.keys.length > 0;
  if (!hasShared && !hasOwn) return;
  out.append(ATTRIBUTES);
  if (hasShared) writeBindings(bindings, out);
  if (hasShared && hasOwn) out.byte(0x2c);
  writeMembers(fields, out);
  out.byte(0x7d);
}

/** Appends an entry as a JSON line of format 1, without the newline. */
export function encodeJson(entry: Entry, out: ByteWriter): void {
  writeHead(entry, out);
  writeString(entry.message, out);
  if (entry.ids) writeIds(entry.ids, out);
  if (entry.event !== undefined) {
    out.text(',"event":');
    writeString(entry.event, out);
  }
  if (entry.tags) {
    out.text(',"tags":');
    writeValue(entry.tags as string[], out);
  }
  writeAttributes(entry, out);
  if (entry.droppedAttributes > 0) out.text(`,"dropped_attributes":${entry.droppedAttributes}`);
  out.byte(0x7d);
}

/** One JSON object a line, in the format that the `spanlog` command and every later release read. */
export function jsonFormat(): Format {
  const out = new ByteWriter(4096);
  const decoder = new TextDecoder();
  return defineFormat((record) => {
    const entry = entryOf(record);
    out.clear();
    encodeJson(entry, out);
    return decoder.decode(out.written());
  }, encodeJson);
}
