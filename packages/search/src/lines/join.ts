// Puts together what was written as one line and stored as several: the pieces into which a container runtime cuts
// a long line, and indented JSON.
import { isUtf8 } from "node:buffer";
import { isText } from "../records/draft.ts";
import type { Wrapping } from "../records/parse.ts";
import { timeOf } from "../records/time.ts";

/** Text that has one character for each byte of its UTF-8, so that a character which was cut in two can be mended. */
export type Undecoded = string;

/** Where a line begins. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

/** A line as its writer wrote it. */
export interface WholeLine extends Place {
  readonly text: string;
  /** Some of its bytes were not UTF-8. */
  readonly isGarbled?: boolean;
  readonly wrapping?: Wrapping;
}

export interface LineTaker {
  take(line: WholeLine): void;
  tooLong(place: Place): void;
}

/** The pieces of a line so far. Once they pass the limit they are let go, and only their end is awaited. */
interface Pending extends Place {
  pieces: string[];
  length: number;
  readonly wrapping?: Wrapping;
  readonly isDecoded?: boolean;
}

/** containerd and CRI-O: time, stream, and P for a piece or F for the final one. */
const CRI = /^(\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-]\d\d:\d\d)) (stdout|stderr) ([PF])(?::\S*)?(?: |$)/;
const DOCKER_START = '{"log":"';
const DOCKER_LINE_END = '\\n","stream":"';
const DOCKER_PIECE_BYTES = 16 * 1024;
const DOCKER_TIME = /^.{0,200}?(\d{4}-\d\d-\d\dT[\d:]{8}\.\d{9}Z )/;
const OPENING = /^( {0,8}|\t)[[,]? ?\{$/;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";
const NOT_ASCII = /[\x80-\xff]/;

function decoded(raw: Undecoded, { file, line }: Place, wrapping?: Wrapping): WholeLine {
  if (!NOT_ASCII.test(raw)) return { file, line, text: raw, wrapping };
  const bytes = Buffer.from(raw, "latin1");
  return { file, line, text: bytes.toString(), isGarbled: !isUtf8(bytes), wrapping };
}

/** `docker logs --timestamps` repeats a line's time before each of its pieces, in the middle of the text. */
function withoutRepeatedTime(raw: Undecoded): Undecoded {
  const [prefix = "", time] = DOCKER_TIME.exec(raw) ?? [];
  if (!time) return raw;
  let joined = "";
  let start = 0;
  for (let end = prefix.length + DOCKER_PIECE_BYTES; raw.startsWith(time, end); end = start + DOCKER_PIECE_BYTES) {
    joined += raw.slice(start, end);
    start = end + time.length;
  }
  return joined + raw.slice(start);
}

function dockerEntry(text: string): { log: string; stream: unknown; time?: string } | undefined {
  try {
    const entry = JSON.parse(text);
    return isText(entry.log) && entry.stream !== undefined && entry.level === undefined ? entry : undefined;
  } catch {
    return undefined;
  }
}

/** Log shippers write Docker's envelope without the newline that marks a line's end. */
const isWholeWithoutEnd = (log: string): boolean =>
  Buffer.byteLength(log) < DOCKER_PIECE_BYTES && !/^\{.*[^}]$/s.test(log);

/** Whether a line needs neither the one before it nor the one after, given that nothing is pending. */
export function standsAlone(raw: Undecoded): boolean {
  if (raw.length > DOCKER_PIECE_BYTES && !raw.startsWith("{")) return false;
  if (raw.startsWith(DOCKER_START)) return raw.includes(DOCKER_LINE_END);
  return raw.startsWith("{") || (!raw.startsWith(BYTE_ORDER_MARK) && CRI.exec(raw)?.[3] !== "P");
}

/** Takes the lines of one log, across its files, and hands on whole ones. It holds at most one line a stream. */
export class LineJoiner {
  private readonly taker: LineTaker;
  private readonly maxLineBytes: number;
  /** Standard output and standard error are cut independently, and their pieces may alternate. */
  private readonly streams = new Map<string, Pending>();
  private indented: (Pending & { readonly indent: string }) | undefined;

  constructor(taker: LineTaker, maxLineBytes: number) {
    this.taker = taker;
    this.maxLineBytes = maxLineBytes;
  }

  get isIdle(): boolean {
    return this.streams.size === 0 && !this.indented;
  }

  add(given: Undecoded, place: Place): void {
    const raw = given.startsWith(BYTE_ORDER_MARK) ? given.slice(BYTE_ORDER_MARK.length) : given;
    if (this.indented && this.addIndented(this.indented, raw)) return;
    if (raw.startsWith(DOCKER_START) ? this.addDocker(raw, place) : this.addCri(raw, place)) return;
    const indent = raw.endsWith("{") ? OPENING.exec(raw)?.[1] : undefined;
    if (indent !== undefined) this.indented = { ...place, indent, pieces: [raw], length: raw.length };
    else this.taker.take(decoded(raw.length > DOCKER_PIECE_BYTES ? withoutRepeatedTime(raw) : raw, place));
  }

  /** Hands on whatever still waits for its end. */
  end(): void {
    this.endIndented();
    for (const pending of this.streams.values()) this.finish(pending, "");
    this.streams.clear();
  }

  /** Unlike a container's line, indented JSON does not go on in the next file. */
  endIndented(): void {
    const { indented } = this;
    this.indented = undefined;
    if (indented) this.finish(indented, "\n");
  }

  /** False if the line is not part of the object, which is then torn. */
  private addIndented(pending: Pending & { indent: string }, raw: Undecoded): boolean {
    const rest = raw.startsWith(pending.indent) ? raw.slice(pending.indent.length) : "";
    const isLast = rest.startsWith("}");
    const isInside = isLast || /^[ \t"]/.test(rest);
    // In `}, {` one object ends and the next begins.
    const isFollowed = /^\}, ?\{$/.test(rest);
    if (isInside) this.append(pending, isFollowed ? "}" : raw);
    if (isLast || !isInside) this.endIndented();
    if (isFollowed)
      this.indented = { ...pending, line: pending.line + pending.pieces.length - 1, pieces: ["{"], length: 1 };
    return isInside;
  }

  private addCri(raw: Undecoded, place: Place): boolean {
    const match = CRI.exec(raw);
    if (!match) return false;
    const [prefix, time, stream = "", tag] = match;
    this.addPiece(stream, raw.slice(prefix.length), tag === "F", {
      ...place,
      wrapping: { time: timeOf(time), depth: 1 },
    });
    return true;
  }

  private addDocker(raw: Undecoded, place: Place): boolean {
    const entry = dockerEntry(decoded(raw, place).text);
    if (!entry) return false;
    const { log, time } = entry;
    const stream = entry.stream === "stderr" ? "docker stderr" : "docker stdout";
    const isLast = log.endsWith("\n") || (!this.streams.has(stream) && isWholeWithoutEnd(log));
    const wrapping = { time: timeOf(time), depth: 1 };
    this.addPiece(stream, log.replace(/\r?\n$/, ""), isLast, { ...place, wrapping, isDecoded: true });
    return true;
  }

  private addPiece(stream: string, piece: string, isLast: boolean, start: Omit<Pending, "pieces" | "length">): void {
    const pending = this.streams.get(stream) ?? { ...start, pieces: [], length: 0 };
    this.append(pending, piece);
    if (!isLast) this.streams.set(stream, pending);
    else {
      this.streams.delete(stream);
      this.finish(pending, "");
    }
  }

  private append(pending: Pending, piece: string): void {
    pending.length += piece.length;
    if (pending.length > this.maxLineBytes) pending.pieces = [];
    // A copy, because a slice would keep the whole chunk that it came from.
    else if (piece !== "") pending.pieces.push(pending.pieces.length > 1 ? ` ${piece}`.slice(1) : piece);
  }

  private finish({ file, line, pieces, length, wrapping, isDecoded }: Pending, separator: string): void {
    const text = pieces.join(separator);
    if (length > this.maxLineBytes) this.taker.tooLong({ file, line });
    else this.taker.take(isDecoded ? { file, line, text, wrapping } : decoded(text, { file, line }, wrapping));
  }
}
