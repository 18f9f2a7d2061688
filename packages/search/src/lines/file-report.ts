import { NOT_JSON, type Parsed, UNKNOWN_PREFIX, WRAPPED_TEXT_NOTE } from "../records/types.ts";
import type { Reading } from "../types.ts";

const MAX_HELD = 100;
const MAX_NOTES = 10;

interface Held {
  readonly line: number;
  readonly cause: string;
  readonly isNote: boolean;
}

/**
 * Tells of one file's troubles. Until the file has given a record they are held back, because a file in an unknown
 * format deserves one message that names it, and not one for each line.
 */
export class FileReport {
  readonly file: string;
  private readonly reading: Reading;
  /** Whether the file has given anything. */
  isReadable = false;
  private held: Held[] = [];
  private overflow = 0;
  private format: string | undefined;
  /** A tool that puts prefixes before lines also prints lines of its own. */
  private isWrapped = false;
  private wasNamed = false;
  private readonly notes = new Set<string>();

  constructor(file: string, reading: Reading) {
    this.file = file;
    this.reading = reading;
  }

  add(line: number, { entries, fault, notes, format, spans, isWrapped }: Parsed): void {
    this.isWrapped ||= isWrapped === true;
    if (!this.isReadable) {
      this.format ??= format;
      if (entries?.length || (spans && this.reading.onSpans)) this.release();
    }
    if (fault) this.fault(line, fault);
    if (notes) for (const note of notes) this.note(line, note);
  }

  fault(line: number, cause: string): void {
    if (this.isWrapped && cause === NOT_JSON) this.note(line, WRAPPED_TEXT_NOTE);
    else if (cause === UNKNOWN_PREFIX) this.note(line, cause);
    else this.tell({ line, cause, isNote: false });
  }

  /** Told only the first time. */
  note(line: number, cause: string): void {
    if (this.notes.size > MAX_NOTES || this.notes.has(cause)) return;
    this.notes.add(cause);
    this.tell({
      line,
      cause: this.notes.size > MAX_NOTES ? "more levels are unknown, and count as info" : cause,
      isNote: true,
    });
  }

  /** The file has ended, or has nothing more for now. */
  settle(): void {
    const [first, second] = this.held;
    if (this.isReadable || this.wasNamed || !(first || this.format)) return;
    if (first && !second && !this.format) this.reading.complain(this.file, first.line, first.cause);
    else {
      const cause = this.format
        ? `it is ${this.format}`
        : `line ${first?.line}: ${first?.cause.replace("skipped: ", "")}`;
      this.reading.complain(this.file, undefined, `no records were read: ${cause}`, "format");
      this.wasNamed = true;
    }
    this.held = [];
    this.overflow = 0;
  }

  private tell(trouble: Held): void {
    if (this.isReadable)
      this.reading.complain(this.file, trouble.line, trouble.cause, trouble.isNote ? "note" : undefined);
    else if (this.held.length < MAX_HELD || trouble.isNote) this.held.push(trouble);
    else this.overflow++;
  }

  private release(): void {
    this.isReadable = true;
    const held = this.held.splice(0);
    // The notes are told afresh, since some of the faults may turn out to be the same note.
    this.notes.clear();
    for (const { line, cause, isNote } of held) this[isNote ? "note" : "fault"](line, cause);
    const last = held.at(-1);
    if (last && this.overflow > 0 && !this.isWrapped) {
      this.reading.complain(
        this.file,
        last.line,
        `skipped ${this.overflow} more lines before the first record`,
        "note",
      );
    }
  }
}
