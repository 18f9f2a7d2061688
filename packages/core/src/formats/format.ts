import type { ByteWriter } from "../base/bytes.ts";
import { escapeControls } from "../base/escape.ts";
import { privateKey } from "../base/registry.ts";
import { type Entry, recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { jsonReplacer } from "../values/json-value.ts";

/**
 * Turns a record into its text, without the final newline. In what a function of your own returns, later lines are
 * indented and control codes that came from the record are escaped.
 */
export type Format = (record: LogRecord) => string;

/** Appends an entry's text as UTF-8, without the final newline. */
export type Encoder = (entry: Entry, out: ByteWriter) => void;

const BUILT_IN: unique symbol = /* @__PURE__ */ privateKey("format") as never;
type Marked = Format & { [BUILT_IN]?: { encoder: Encoder | undefined } };

/** Marks a format that escapes its own output, and may have a faster way to bytes. */
export function defineFormat(format: Format, encoder?: Encoder): Format {
  return Object.assign(format, { [BUILT_IN]: { encoder } });
}

/** Whether any text in the record holds a control code other than a newline or tab. */
function holdsControls(record: LogRecord): boolean {
  const json = JSON.stringify(record, jsonReplacer).replace(/\\[\\nt]/g, "");
  return /\\[ubfr]/.test(escapeControls(json));
}

/** A format whose output no logged value can use to forge a line or steer a terminal. */
export function safeFormat(format: Format): Format {
  if ((format as Marked)[BUILT_IN]) return format;
  return (record) => {
    const lines = String(format(record)).replace(/\n$/, "").split("\n");
    // The format's own colours cannot be told from a value's, so they are escaped too in such a record.
    return (holdsControls(record) ? lines.map(escapeControls) : lines).join("\n  ");
  };
}

export function encoderOf(format: Format): Encoder {
  const safe = safeFormat(format);
  return (format as Marked)[BUILT_IN]?.encoder ?? ((entry, out) => out.text(safe(recordOf(entry))));
}
