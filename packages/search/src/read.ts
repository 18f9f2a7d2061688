import { FileReport } from "./lines/file-report.ts";
import { LineJoiner, type LineTaker, type Place, standsAlone, type Undecoded, type WholeLine } from "./lines/join.ts";
import type { Sieve } from "./lines/sieve.ts";
import { type Lines, linesOf } from "./lines/split.ts";
import type { Draft } from "./records/draft.ts";
import { parseLine } from "./records/parse.ts";
import type { Parsed } from "./records/types.ts";
import { type Input, PAUSE, type Part, type Pause, type Reading } from "./types.ts";

const MAX_SKIPPED = 100;
const GARBLED = "bytes that are not UTF-8 were read as \ufffd; convert the file to UTF-8";
const UNDATED = "records without a time get the one before's, or else the time at which the file was last written";
const UNDATED_IN_STREAM = "records without a time get the time at which they are read";

/** What to make of each line of an input. */
export interface LineHandler<T> {
  /** Adds to `results` whatever the line gives. */
  handle(line: WholeLine, parsed: Parsed, results: T[]): void;
  /** Spares the lines that it rules out from being parsed. */
  readonly sieve?: Sieve | undefined;
  /** Lines that are not records are no trouble. */
  readonly takesText?: boolean;
}

/** Whether a line looks like one whole record. Any other is parsed even if it cannot match, so that its fault is told. */
const looksWhole = (raw: Undecoded): boolean =>
  (raw.endsWith("}") || (raw.startsWith("time=") && raw.includes(" msg="))) && standsAlone(raw);

class InputReader<T> implements LineTaker {
  private readonly handler: LineHandler<T>;
  private readonly reading: Reading;
  private readonly joiner: LineJoiner;
  private part: Part | undefined;
  private report!: FileReport;
  private lastTime: number | undefined;
  /** The latest lines that the sieve has ruled out since the last record, in case the next one has no time. */
  private skipped: Undecoded[] = [];
  private results: T[] = [];

  constructor(handler: LineHandler<T>, reading: Reading) {
    this.handler = handler;
    this.reading = reading;
    this.joiner = new LineJoiner(this, reading.maxLineBytes);
  }

  async *read(parts: Input["parts"]): AsyncGenerator<T[] | Pause> {
    const { signal } = this.reading;
    for await (const part of parts) {
      if (part !== PAUSE) this.begin(part);
      for await (const lines of part === PAUSE ? ([PAUSE] as const) : linesOf(part, this.reading)) {
        if (lines === PAUSE) {
          this.report?.settle();
          yield PAUSE;
        } else this.addLines(lines);
        if (this.results.length > 0) yield this.results.splice(0);
      }
      if (signal.aborted) return;
      if (part !== PAUSE) this.joiner.endIndented();
    }
    this.joiner.end();
    this.report?.settle();
    if (this.results.length > 0) yield this.results;
  }

  private begin(part: Part): void {
    this.report?.settle();
    this.part = part;
    this.report = new FileReport(part.file, this.reading);
    this.report.isReadable = this.handler.takesText === true;
    this.lastTime = undefined;
    this.skipped = [];
  }

  private addLines({ first, texts, block }: Lines): void {
    const { joiner, report } = this;
    // Spans are wanted whatever the query's text.
    const sieve = this.reading.onSpans ? undefined : this.handler.sieve;
    const mayMatch = sieve?.(block);
    for (let index = 0; index < texts.length; index++) {
      const raw = texts[index];
      if (raw === undefined) this.tooLong({ file: report.file, line: first + index });
      // Until a file has given a record, its format is in question.
      else if (!(sieve && report.isReadable && joiner.isIdle && !mayMatch?.(raw) && looksWhole(raw))) {
        joiner.add(raw, { file: report.file, line: first + index });
      } else this.skipped.push(raw);
    }
    this.skipped = this.skipped.slice(-MAX_SKIPPED);
  }

  tooLong({ file, line }: Place): void {
    this.reading.complain(file, line, `skipped: the line is longer than ${this.reading.maxLineBytes} bytes`);
  }

  take(whole: WholeLine): void {
    const { line, file } = whole;
    const parsed = parseLine(whole.text, whole.wrapping);
    if (this.handler.takesText) this.report.add(line, { notes: parsed.entries?.length ? parsed.notes : undefined });
    else if (file === this.report.file || !parsed.fault) this.report.add(line, parsed);
    else this.reading.complain(file, line, parsed.fault);
    if (whole.isGarbled) this.report.fault(line, GARBLED);
    if (parsed.entries) for (const { record } of parsed.entries) this.date(record, line);
    if (parsed.spans) this.passSpans(parsed.spans, whole);
    this.handler.handle(whole, parsed, this.results);
  }

  private date(record: Draft, line: number): void {
    if (!Number.isNaN(record.time)) {
      this.lastTime = record.time;
      if (this.skipped.length > 0) this.skipped = [];
      return;
    }
    const timeIn = (raw: Undecoded): number | undefined => parseLine(raw).entries?.at(-1)?.record.time;
    const dated = this.skipped.splice(0).findLast(timeIn);
    if (dated) this.lastTime = timeIn(dated);
    const modified = this.part?.modified?.();
    record.time = modified === undefined ? Date.now() : (this.lastTime ?? modified);
    this.report.note(line, modified === undefined ? UNDATED_IN_STREAM : UNDATED);
  }

  private passSpans(request: NonNullable<Parsed["spans"]>, { file, line }: Place): void {
    try {
      this.reading.onSpans?.(request, file);
    } catch (error) {
      this.reading.complain(file, line, `skipped: malformed OTLP: ${(error as Error).message}`);
    }
  }
}

/** What `handler` makes of an input's lines, in batches that are not empty. Troubles go to `reading`. */
export function readInput<T>(input: Input, handler: LineHandler<T>, reading: Reading): AsyncGenerator<T[] | Pause> {
  return new InputReader(handler, reading).read(input.parts);
}
