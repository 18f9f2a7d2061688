// Bounds a line by shortening its record and formatting that again, so that the line stays valid in its format.
import { invalid } from "../base/options.ts";
import { privateKey } from "../base/registry.ts";
import { countTruncation } from "../current-policy.ts";
import { type Entry, fieldsOf, recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { entryOf } from "../record/revise.ts";
import { shrinkFields, weigh } from "../values/shrink.ts";
import { cutText, utf8Length } from "../values/text.ts";
import { emptyFields, type Fields, setField, toFields, type Value } from "../values/value.ts";
import { defineFormat, encoderOf, type Format, safeFormat } from "./format.ts";

/** Room for the fields that any built-in format always writes, and for the start of the message. */
const LEAST_LINE_BYTES = 1024;
const SHORT_TEXT_BYTES = 64;

const UNLIMITED: unique symbol = /* @__PURE__ */ privateKey("unlimited") as never;
type Limited = Format & { [UNLIMITED]?: Format };

const fit = (text: string, maxBytes: number): string =>
  utf8Length(text) <= maxBytes ? text : cutText(text, Math.floor(maxBytes));

/** The message and the attributes as one map, in the order of their claim to stay. No attribute's key is empty. */
function contentOf(entry: Entry): Fields {
  const { keys, values } = fieldsOf(entry);
  const content = toFields([""], [entry.message]);
  for (const isError of [true, false]) {
    keys.forEach((key, index) => {
      if (key.startsWith("exception.") === isError) setField(content, key, values[index] as Value);
    });
  }
  return content;
}

/** A stack begins with its message, which could take all the room. So each message in it gets a quarter at most. */
function cutStack(stack: string, maxBytes: number): string {
  const parts = stack.split(/(\n +at .*)/);
  if (parts.length === 1) return fit(stack, maxBytes);
  return fit(parts.map((part, index) => (index % 2 ? part : fit(part, maxBytes / 4))).join(""), maxBytes);
}

function withContent(entry: Entry, content: Fields, budget: number): Entry {
  const { keys, values } = shrinkFields(content, budget);
  const at = keys.indexOf("exception.stacktrace");
  const [stack, cut] = [content.values[at], values[at]];
  if (typeof stack === "string" && cut !== stack) values[at] = cutStack(stack, utf8Length(cut as string));
  return {
    ...entry,
    message: values[0] as string,
    bindings: undefined,
    fields: toFields(keys.slice(1), values.slice(1)),
    droppedAttributes: entry.droppedAttributes + content.keys.length - keys.length,
    record: undefined,
  };
}

/** For a record whose names and tags fill the line by themselves. */
function bare(entry: Entry): Entry {
  return {
    ...entry,
    logger: fit(entry.logger, SHORT_TEXT_BYTES),
    message: fit(entry.message, SHORT_TEXT_BYTES),
    bindings: undefined,
    fields: emptyFields(),
    droppedAttributes: entry.droppedAttributes + fieldsOf(entry).keys.length,
    event: undefined,
    tags: undefined,
    record: undefined,
  };
}

/** The text of an entry that took `fullBytes`, in `maxBytes` at most. */
function shortened(format: Format, entry: Entry, fullBytes: number, maxBytes: number): string {
  countTruncation();
  const content = contentOf(entry);
  let budget = weigh(content);
  let bytes = fullBytes;
  // Only formatting tells what escapes add. The margin grows so fast that ten attempts are the most.
  for (let margin = 0.98; budget >= SHORT_TEXT_BYTES; margin *= margin) {
    budget *= (margin * maxBytes) / bytes;
    const text = format(recordOf(withContent(entry, content, budget)));
    bytes = utf8Length(text);
    if (bytes <= maxBytes) return text;
  }
  return fit(format(recordOf(bare(entry))), maxBytes);
}

/**
 * A format whose text for one record takes `maxLineBytes` at most, with its newline. This replaces any bound that the
 * format has of its own; undefined leaves that as it is.
 */
export function limitLines(given: Format, maxLineBytes: number | undefined): Format {
  if (maxLineBytes === undefined) return given;
  if (!(typeof maxLineBytes === "number" && maxLineBytes >= LEAST_LINE_BYTES)) {
    invalid("maxLineBytes", maxLineBytes, `a number from ${LEAST_LINE_BYTES} up`);
  }
  const maxBytes = Math.floor(maxLineBytes) - 1;
  const unlimited = (given as Limited)[UNLIMITED] ?? given;
  const format = safeFormat(unlimited);
  const encode = encoderOf(unlimited);
  const limited = (record: LogRecord): string => {
    const text = format(record);
    const bytes = 3 * text.length <= maxBytes ? 0 : utf8Length(text);
    return bytes <= maxBytes ? text : shortened(format, entryOf(record), bytes, maxBytes);
  };
  return defineFormat(Object.assign(limited, { [UNLIMITED]: unlimited }), (entry, out) => {
    const start = out.length;
    encode(entry, out);
    const bytes = out.length - start;
    if (bytes <= maxBytes) return;
    out.length = start;
    out.text(shortened(format, entry, bytes, maxBytes));
  });
}
