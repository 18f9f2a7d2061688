import { codeAt, lengthOf } from "../base/characters.ts";
import { TRUNCATED } from "./value.ts";

const MARK = `…${TRUNCATED}`;
const MARK_BYTES = MARK.length + 2;

function utf8Width(codePoint: number): number {
  if (codePoint < 0x800) return codePoint < 0x80 ? 1 : 2;
  return codePoint < 0x10000 ? 3 : 4;
}

const NOT_ASCII = /[\u0080-\uffff]/;

export function utf8Length(text: string): number {
  const length = lengthOf(text);
  if (!NOT_ASCII.test(text)) return length;
  let bytes = 0;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    const width = utf8Width(code < 0xd800 ? code : (text.codePointAt(index) as number));
    bytes += width;
    if (width === 4) index++;
  }
  return bytes;
}

/** The longest run of whole characters at the start of `text` that fits in `maxBytes` of UTF-8. */
export function utf8Prefix(text: string, maxBytes: number): string {
  let end = 0;
  for (let bytes = 0; end < text.length; ) {
    const width = utf8Width(text.codePointAt(end) as number);
    bytes += width;
    if (bytes > maxBytes) break;
    end += width === 4 ? 2 : 1;
  }
  return text.slice(0, end);
}

/** Shortens `text` to `maxBytes`, mark included. A limit too small for the whole mark gets only the ellipsis. */
export function cutText(text: string, maxBytes: number): string {
  if (maxBytes <= 0) return TRUNCATED;
  const [mark, markBytes] = maxBytes > 2 * MARK_BYTES ? [MARK, MARK_BYTES] : ["…", 3];
  // Joining copies the characters; a slice alone would keep the whole original in memory.
  return [utf8Prefix(text, maxBytes - markBytes), mark].join("");
}

/** The same text, in memory of its own. V8 keeps the whole of a string alive for a slice of 13 characters or more. */
export const ownCopy = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

const MAX_NAME_BYTES = 256;

/** A key, tag or logger name that every destination accepts: valid Unicode, of bounded length. */
export function cleanName(name: string): string {
  const isLong = name.length > MAX_NAME_BYTES || utf8Length(name) > MAX_NAME_BYTES;
  return (isLong ? cutText(name, MAX_NAME_BYTES) : ownCopy(name)).toWellFormed();
}

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let start = 0; start < bytes.length; start += 4096) {
    binary += String.fromCharCode(...bytes.subarray(start, start + 4096));
  }
  return btoa(binary);
}
