import type { LogAttributes } from "@spanlog/core";
import { isMap } from "@spanlog/core/internal";
import { COLOR_CODES } from "../lines/colors.ts";
import { withoutPrefixes } from "../lines/prefixes.ts";
import type { Dialect } from "./dialect.ts";
import { dialectOf, LOGFMT } from "./dialects.ts";
import { asText, isText } from "./draft.ts";
import type { Fields } from "./fields.ts";
import { fromJournal, JOURNAL_TIME } from "./journal.ts";
import { type Json, jsonFields, MAX_DEPTH, mayRepeatKeys, parseJson, partsOf } from "./json.ts";
import { fromJsonLine } from "./json-line.ts";
import { LOGFMT_START, logfmtFields } from "./logfmt.ts";
import { fromOtlp } from "./otlp.ts";
import { recordIn } from "./record.ts";
import { type StatedTime, timeOf } from "./time.ts";
import { NOT_JSON, type Parsed, UNKNOWN_PREFIX, WRAPPED_TEXT_NOTE } from "./types.ts";
import { fieldsFormatOf, textFormatOf } from "./unread.ts";

/** What is known of a line from whatever held it. */
export interface Wrapping {
  readonly time?: StatedTime | undefined;
  /** How many wrappers were taken off. */
  readonly depth: number;
}

const BARE: Wrapping = { depth: 0 };
/** Wrappers nest in practice two or three deep, and each level reads the text again. */
const MAX_WRAPPERS = 6;
/** A byte-order mark is white space to a regular expression; zeros are what a crash or copytruncate leaves. */
const PADDING = /^[\s\0]+/;
const OWN_START = '{"time":"';
const RECORD_STARTS = [OWN_START, '{"level":', '{"@timestamp":"'];
const BLANK: Parsed = {};

const inside = (outer: Wrapping, time?: StatedTime): Wrapping => ({ time: time ?? outer.time, depth: outer.depth + 1 });

function labelled(parsed: Parsed, source: string | undefined): Parsed {
  if (source)
    for (const entry of parsed.entries ?? []) entry.source = entry.resource ? (entry.source ?? source) : source;
  return parsed;
}

function together(all: Parsed[]): Parsed {
  return {
    entries: all.flatMap((parsed) => parsed.entries ?? []),
    notes: all.flatMap((parsed) => parsed.notes ?? []),
    fault: all.find((parsed) => parsed.fault)?.fault,
    format: all.find((parsed) => parsed.format)?.format,
  };
}

function fromFields(fields: Fields, dialect: Dialect, wrapping: Wrapping): Parsed {
  const keys = [...fields.keys];
  const parsed = recordIn(fields, dialect, wrapping.time);
  const isUnknown = parsed.fault?.includes("without a");
  return isUnknown ? { ...parsed, format: fieldsFormatOf(dialect === LOGFMT ? "logfmt" : "JSON", keys) } : parsed;
}

function fromJournalEntry(fields: LogAttributes, wrapping: Wrapping): Parsed {
  const { record, source, output } = fromJournal(fields);
  const inner =
    output?.startsWith("{") || output?.startsWith("time=")
      ? parseLine(output, inside(wrapping, timeOf(record.time)))
      : undefined;
  const isRecord = inner?.entries?.length && !inner.fault;
  return labelled(isRecord ? inner : { entries: [{ record, hasJournalKeys: true }] }, source);
}

/** The lines that Docker, Fluent Bit or pm2 has put into a JSON object. */
function fromEnvelope(object: LogAttributes, wrapping: Wrapping): Parsed | undefined {
  const isPm2 = object.process_id !== undefined && object.app_name !== undefined;
  const output = isPm2 ? object.message : object.stream === undefined ? undefined : object.log;
  if (!isText(output)) return undefined;
  const inner = inside(wrapping, timeOf(object.time ?? object.timestamp));
  return labelled(together(output.split("\n").map((line) => parseLine(line, inner))), asText(object.app_name));
}

/** The records in an object that is not a logger's own line. */
function fromContainer(object: LogAttributes, wrapping: Wrapping): Parsed | undefined {
  if (object[JOURNAL_TIME] !== undefined) return fromJournalEntry(object, wrapping);
  return fromOtlp(object) ?? fromEnvelope(object, wrapping);
}

function fromObject(json: Json, wrapping: Wrapping): Parsed {
  const object = json.value as LogAttributes;
  // slog can be set up to write the same fields, but it puts its attributes beside them, whatever their keys.
  const isOwn = json.text.startsWith(OWN_START) && (object.attributes !== undefined || !mayRepeatKeys(json));
  const record = isOwn ? fromJsonLine(object) : undefined;
  if (record) return { entries: [{ record }] };
  const special = object.level === undefined ? fromContainer(object, wrapping) : undefined;
  if (special) return special;
  const fields = jsonFields(json);
  return fromFields(fields, dialectOf(fields), wrapping);
}

/** Undefined unless the text is a JSON object, or an array of them. */
function fromJson(text: string, wrapping: Wrapping): Parsed | undefined {
  const json = parseJson(text);
  if (!json) return undefined;
  if (json.isTooDeep) return { fault: `skipped: nested deeper than ${MAX_DEPTH} levels` };
  if (isMap(json.value)) return fromObject(json, wrapping);
  if (!Array.isArray(json.value) || !json.value.every(isMap)) return undefined;
  return together(partsOf(json.text).map((item) => fromJson(item, wrapping) ?? BLANK));
}

/** JSON, or one line of an array that is spread over several. */
function fromJsonText(text: string, wrapping: Wrapping): Parsed | undefined {
  if (/^[[\]]$/.test(text)) return BLANK;
  if (!/^[{[,]/.test(text)) return undefined;
  const whole = fromJson(text, wrapping);
  const item = whole ? text : text.replace(/^[[,]\s*/, "").replace(/[,\]]$/, "");
  return item === text || !item.startsWith("{") ? whole : fromJson(item, wrapping);
}

function fromLogfmt(text: string, wrapping: Wrapping): Parsed | undefined {
  const fields = LOGFMT_START.test(text) ? logfmtFields(text) : undefined;
  if (!fields) return undefined;
  const parsed = fromFields(fields, LOGFMT, wrapping);
  if (parsed.format && wrapping.depth > 0) return { notes: [WRAPPED_TEXT_NOTE], format: parsed.format };
  return parsed.fault ? { ...parsed, fault: parsed.fault.replace("JSON", "logfmt") } : parsed;
}

/** The record behind a prefix that is not known, or behind the torn one of a writer that was killed in mid-line. */
function salvage(text: string, wrapping: Wrapping): Parsed | undefined {
  const start = Math.max(...RECORD_STARTS.map((opening) => text.lastIndexOf(opening)));
  const parsed = start > 0 ? fromJson(text.slice(start), wrapping) : undefined;
  if (!parsed?.entries?.length) return undefined;
  const isTorn = text.indexOf("{") < start;
  return { ...parsed, fault: isTorn ? "skipped the text before the record on this line" : UNKNOWN_PREFIX };
}

function notRecord(line: string, rest: string, wrapping: Wrapping): Parsed {
  if (rest.startsWith("{")) return { fault: "skipped: the JSON is cut short or damaged" };
  const format = textFormatOf(line);
  // A wrapper takes in all that a process prints, so other text is to be expected there.
  return wrapping.depth > 0 ? { notes: [WRAPPED_TEXT_NOTE], format } : { fault: NOT_JSON, format };
}

/** Reads one whole line of any known logger, inside any known wrappers. Never throws. */
export function parseLine(text: string, outer: Wrapping = BARE): Parsed {
  if (outer.depth > MAX_WRAPPERS) return { fault: `skipped: wrapped more than ${MAX_WRAPPERS} times` };
  const plain = text.startsWith("{") ? fromJson(text, outer) : undefined;
  if (plain) return plain;
  const line = text.replace(COLOR_CODES, "").replace(PADDING, "").trimEnd();
  const { rest, source, time } = withoutPrefixes(line);
  if (rest === "") return BLANK;
  const wrapping = rest === line ? outer : inside(outer, time);
  const parsed = fromJsonText(rest, wrapping) ?? fromLogfmt(rest, wrapping) ?? salvage(rest, wrapping);
  if (!parsed) return notRecord(line, rest, wrapping);
  return labelled(rest === line ? parsed : { ...parsed, isWrapped: true }, source);
}
