import type { LogRecord } from "@spanlog/core";
import { countTruncation, cutText, escapeControls, flagsText } from "@spanlog/core/internal";
import { flatten, type Pair } from "../system/flatten.ts";
import { syslogSeverity } from "../system/priority.ts";

/** What all messages of one sink share. */
export interface Origin {
  readonly facility: number;
  readonly hostname: string;
  readonly identifier: string;
  readonly enterpriseId: number;
  readonly maxBytes: number;
}

const MAX_NAME_LENGTH = 32;
const BOM = "\ufeff";
const TRUNCATED = ' truncated="true"';
/** Less room than this is not worth the start of a value. */
const MIN_CUT_BYTES = 32;

const bytesOf = (text: string): number => Buffer.byteLength(text);
const escapeValue = (text: string): string => escapeControls(text).replace(/["\\\]]/g, "\\$&");
const sdName = (key: string): string => key.replace(/[^!-~]|[="\]]/g, "_").slice(0, MAX_NAME_LENGTH);

/** Many receivers keep only one value for each name, so names that became alike are numbered. */
function withUniqueNames(pairs: Pair[]): Pair[] {
  const taken = new Set<string>();
  return pairs.map(([key, text], index) => {
    let name = sdName(key);
    for (let number = index + 1; taken.has(name); number++) {
      name = `${sdName(key).slice(0, MAX_NAME_LENGTH - 1 - String(number).length)}~${number}`;
    }
    taken.add(name);
    return [name, text];
  });
}

const parameter = ([name, text]: Pair): string => ` ${name}="${escapeValue(text)}"`;

function cutParameter([name, text]: Pair, room: number): string {
  // Escapes make a value longer by an amount that depends on where it is cut.
  for (let bytes = room - name.length - 4; bytes >= MIN_CUT_BYTES; bytes = Math.floor(bytes * 0.8)) {
    const cut = parameter([name, cutText(text, bytes)]);
    if (bytesOf(cut) <= room) return cut;
  }
  return "";
}

/** The parameters that fit in `room`. Short ones are served first, so that one long value costs no others. */
function fit(pairs: Pair[], room: number): string {
  const items = pairs.map((pair) => ({ pair, text: parameter(pair) }));
  for (const item of items.toSorted((a, b) => a.text.length - b.text.length)) {
    if (bytesOf(item.text) > room) item.text = cutParameter(item.pair, room);
    room -= bytesOf(item.text);
  }
  return items.map(({ text }) => text).join("");
}

function ownPairs(record: LogRecord): Pair[] {
  const { traceFlags, droppedAttributes } = record;
  return Object.entries({
    level: record.level,
    logger: record.logger,
    trace_id: record.traceId,
    span_id: record.spanId,
    trace_flags: traceFlags === undefined ? undefined : flagsText(traceFlags),
    event: record.event,
    tags: record.tags?.join(","),
    dropped_attributes: droppedAttributes?.toString(),
  }).filter((pair): pair is Pair => Boolean(pair[1]));
}

/** A record as an RFC 5424 message on one line. One over `maxBytes` is cut inside its values, and stays valid. */
export function syslogMessage(record: LogRecord, origin: Origin): string {
  const { hostname, identifier, enterpriseId, maxBytes } = origin;
  const priority = origin.facility * 8 + syslogSeverity(record.severity);
  const time = new Date(record.time).toISOString();
  const header = `<${priority}>1 ${time} ${hostname} ${identifier} ${process.pid} ${sdName(record.event || "-")}`;
  const assemble = (own: string, attributes: string, text: string): string =>
    `${header} [spanlog@${enterpriseId}${own}]${attributes && `[attributes@${enterpriseId}${attributes}]`}` +
    // The standard marks UTF-8 with a byte order mark, which receivers keep, so ASCII goes without one.
    (text && ` ${/[^ -~]/.test(text) ? BOM : ""}${text}`);
  const own = ownPairs(record);
  const pairs = withUniqueNames(flatten(record.attributes));
  const attributes = pairs.map(parameter).join("");
  const text = escapeControls(record.message);
  const whole = assemble(own.map(parameter).join(""), attributes, text);
  if (bytesOf(whole) <= maxBytes) return whole;

  countTruncation();
  let room = maxBytes - bytesOf(assemble(TRUNCATED, " ", "…"));
  const keptOwn = fit(own, room / 2);
  room -= bytesOf(keptOwn);
  const textRoom = Math.floor(Math.max(room / 2, room - bytesOf(attributes)));
  const keptText = bytesOf(text) > textRoom ? cutText(text, textRoom) : text;
  return assemble(keptOwn + TRUNCATED, fit(pairs, room - bytesOf(keptText)), keptText);
}
