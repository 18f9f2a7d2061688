import type { LogAttributes } from "@spanlog/core";
import { fromJsonLine, timeOf } from "./json-line.ts";
import { fromPinoLine } from "./pino-line.ts";
import type { Parsed } from "./types.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds a terminal's colour and erase codes
export const COLOR_CODES = /\x1b\[[\d;]*[mK]/g;
/** A byte-order mark is white space to a regular expression; zeros are what a crash or copytruncate leaves. */
const PADDING = /^[\s\0]+/;
/** `web-1  | ` from docker compose or `[pod/web/app] ` from kubectl, then the time that either may add. */
const PREFIX = /^(?:([\w.@-]+) +\| *|\[(?:pod\/)?([\w./-]+)\] +)?(?:(\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)) +)?/;
const OWN_START = '{"time":"';
const RECORD_STARTS = [OWN_START, '{"level":'];
/** Code that walks a value recurses, and would run out of stack some way beyond this. */
const MAX_DEPTH = 200;
const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const BLANK: Parsed = {};

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((item) => isTooDeep(item, depth + 1));
}

/** pino writes a bigint bare. It becomes its digits, as in format 1, where the runtime shows them (Node 22 on). */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const isRounded = typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(context?.source ?? "");
  return isRounded ? context?.source : value;
}

function parseObject(json: string, prefixTime?: string): Parsed | undefined {
  let line: LogAttributes;
  try {
    line = JSON.parse(json);
  } catch {
    return undefined;
  }
  if (json.length > 2 * MAX_DEPTH && isTooDeep(line, 1)) {
    return { fault: `skipped: nested deeper than ${MAX_DEPTH} levels` };
  }
  if (line.level === undefined) return { fault: 'skipped: JSON without a "level"' };
  const stated = line.time ?? line.timestamp ?? prefixTime;
  const time = timeOf(stated);
  if (stated === undefined) return { fault: 'skipped: JSON without a "time"' };
  if (time === undefined) {
    const shown = JSON.stringify(stated).slice(0, 60);
    return { fault: `skipped: the time ${shown} is neither ISO 8601 with a zone nor milliseconds since 1970` };
  }
  if (!json.startsWith(OWN_START) && LONG_INTEGER.test(json)) line = JSON.parse(json, keepDigits);
  const record = fromJsonLine(line, time) ?? fromPinoLine(line, time);
  return record ? { record } : { fault: 'skipped: its "level" is neither a name nor a number' };
}

/** A writer that was killed in mid-line and started again leaves a whole record behind a torn one. */
function salvage(text: string): Parsed {
  const start = Math.max(...RECORD_STARTS.map((opening) => text.lastIndexOf(opening)));
  const record = start > 0 ? parseObject(text.slice(start))?.record : undefined;
  if (record) return { record, fault: "skipped the text before the record on this line" };
  if (/^(\{$|\[\s*(\{|$))/.test(text)) {
    return { fault: "skipped: an array or indented JSON begins here; write one record a line, as jq -c does" };
  }
  return { fault: text.startsWith("{") ? "skipped: the JSON is cut short or damaged" : "skipped: not a JSON object" };
}

/** Reads one line of spanlog's or pino's JSON, behind any prefix that container tools add. Never throws. */
export function parseLine(text: string): Parsed {
  const plain = text.startsWith("{") ? parseObject(text) : undefined;
  if (plain) return plain;
  const bare = text.replace(COLOR_CODES, "").replace(PADDING, "");
  const [prefix = "", service, pod, time] = PREFIX.exec(bare) ?? [];
  const rest = bare.slice(prefix.length).trim();
  if (rest === "") return BLANK;
  const parsed = (rest.startsWith("{") ? parseObject(rest, time) : undefined) ?? salvage(rest);
  return { ...parsed, source: service ?? pod };
}
