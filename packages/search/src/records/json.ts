// JSON as loggers write it: with integers beyond 2^53, repeated keys, and Python's NaN. JSON.parse does the work, on
// text that is mended first where it would lose something.
import type { LogAttributes, LogValue } from "@spanlog/core";
import { isMap } from "@spanlog/core/internal";
import { Fields, fieldsOf } from "./fields.ts";

/** Code that walks a value recurses, and would run out of stack some way beyond this. */
export const MAX_DEPTH = 200;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const BARE_WORD = /[:,[]\s*-?(?:NaN|Infinity)\s*[,}\]]/;
const QUOTE_OR_LITERAL = /"|[\w.+-]+/g;
const OWN_START = /^\{"(time|@timestamp)":"/;
const STRUCTURE = /["{}[\],]/g;

/** A JSON text's value, and what it took to read it. */
export interface Json {
  readonly value: LogValue;
  /** Valid JSON for that value. */
  readonly text: string;
  /** The keys of all its maps. */
  readonly keyCount: number;
  readonly isTooDeep: boolean;
}

/** The index after the string that opens at `start`. A regular expression would run out of stack on a long one. */
export function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at + 1;
  }
  return text.length;
}

function isInexact(literal: string, keepsDoubles: boolean): boolean {
  const number = Number(literal);
  if (/^-?[1-9]\d{15,}$/.test(literal))
    return keepsDoubles ? String(number) !== literal : !Number.isSafeInteger(number);
  return literal === "NaN" || Math.abs(number) === Infinity;
}

/** Puts quotes around each number that a double cannot hold, which is how format 1 spells them. */
function quoteInexact(text: string, keepsDoubles = false): string {
  let mended = "";
  let copied = 0;
  QUOTE_OR_LITERAL.lastIndex = 0;
  for (let match = QUOTE_OR_LITERAL.exec(text); match; match = QUOTE_OR_LITERAL.exec(text)) {
    if (match[0] === '"') QUOTE_OR_LITERAL.lastIndex = endOfString(text, match.index);
    else if (isInexact(match[0], keepsDoubles)) {
      mended += `${text.slice(copied, match.index)}"${match[0]}"`;
      copied = QUOTE_OR_LITERAL.lastIndex;
    }
  }
  return mended + text.slice(copied);
}

class Survey {
  keyCount = 0;
  isTooDeep = false;
  hasHugeNumber = false;

  visit(value: unknown, depth: number): void {
    if (typeof value === "number") this.hasHugeNumber ||= Math.abs(value) > Number.MAX_SAFE_INTEGER;
    else if (typeof value !== "object" || value === null) return;
    else if (depth > MAX_DEPTH) this.isTooDeep = true;
    else if (Array.isArray(value)) for (const item of value) this.visit(item, depth + 1);
    else {
      for (const key in value) {
        this.keyCount++;
        this.visit((value as LogAttributes)[key], depth + 1);
      }
    }
  }
}

function parseStrictly(text: string): LogValue | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Undefined if the text is not JSON. */
export function parseJson(given: string): Json | undefined {
  let text = given;
  let value = parseStrictly(text);
  if (value === undefined && BARE_WORD.test(text)) {
    text = quoteInexact(text);
    value = parseStrictly(text);
  }
  if (value === undefined) return undefined;
  const survey = new Survey();
  survey.visit(value, 1);
  if (survey.hasHugeNumber) {
    // spanlog's formats quote long integers themselves, so a bare one in them is a double such as 1e20.
    text = quoteInexact(text, OWN_START.test(text) && isMap(value) && isMap(value.attributes));
    value = JSON.parse(text) as LogValue;
  }
  return { value, text, keyCount: survey.keyCount, isTooDeep: survey.isTooDeep };
}

/** The texts between the commas of an object or an array. */
export function partsOf(json: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  STRUCTURE.lastIndex = 0;
  for (let match = STRUCTURE.exec(json); match; match = STRUCTURE.exec(json)) {
    const [mark] = match;
    if (mark === '"') STRUCTURE.lastIndex = endOfString(json, match.index);
    else if (mark === "{" || mark === "[") {
      if (++depth === 1) start = match.index + 1;
    } else if ((mark === "," ? depth : depth--) === 1) {
      parts.push(json.slice(start, match.index).trim());
      start = match.index + 1;
    }
  }
  return parts.filter((part) => part !== "");
}

/** Never fewer than the keys in the text, and seldom more. */
function keysAtMost(text: string): number {
  let count = 0;
  for (let at = text.indexOf(":"); at >= 0; at = text.indexOf(":", at + 1)) {
    const before = text.charCodeAt(at - 1);
    if (before === QUOTE || before <= SPACE) count++;
  }
  return count;
}

/** False only if no key is repeated, so that the value has all that the text has. */
export const mayRepeatKeys = ({ text, keyCount }: Json): boolean => keysAtMost(text) !== keyCount;

/** The fields of a JSON object, repeated ones included. */
export function jsonFields(json: Json): Fields {
  const fields = fieldsOf(json.value as LogAttributes);
  // An object lists the keys that are integers first, wherever they stood.
  if (!mayRepeatKeys(json) && !/^\d/.test(fields.keys[0] ?? "")) return fields;
  const all = new Fields([], []);
  for (const member of partsOf(json.text)) all.addAll(JSON.parse(`{${member}}`));
  return all;
}
