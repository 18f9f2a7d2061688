import type { LogRecord } from "@spanlog/core";
import type { FileSet } from "./sets.ts";

/** A record that was read back, with its place. Values are as a JSON line holds them. */
export interface FoundRecord extends LogRecord {
  /** The file's path, `(stream)` or `(journal)`. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /** Who wrote it: the name in a `docker compose` or `kubectl` prefix, or in the journal, or else the log file's. */
  readonly source: string;
}

/** Something that a search could not read as it stands. */
export interface SearchProblem {
  readonly file: string;
  /** Absent when the whole file, or the rest of it, could not be read. */
  readonly line?: number;
  /** File, line and cause, safe to print. */
  readonly message: string;
}

export type Chunks = AsyncIterable<Uint8Array>;

/** A followed input has nothing more for now. */
export const PAUSE = Symbol("pause");
export type Pause = typeof PAUSE;

/** One file's bytes, already decompressed. */
export interface Part {
  readonly file: string;
  readonly chunks: AsyncIterable<Uint8Array | Pause>;
}

/** What one line holds. It may have both a record and a fault, or neither. */
export interface Parsed {
  record?: LogRecord;
  /** The writer's name, if the line gives it. */
  source?: string;
  fault?: string;
}

/** One sequence of records, such as a log file with its rotated files. */
export interface Input {
  /** The `source` of its records, unless a line names another. */
  readonly name: string;
  readonly parts: AsyncIterable<Part | Pause> | Iterable<Part>;
  /** For lines that are not JSON lines of a logger. */
  readonly parse?: (line: string) => Parsed;
  /** The query, for records whose keys this input has respelt. */
  readonly alsoMatches?: (record: LogRecord) => boolean;
  /** Its files, if it has any. */
  readonly set?: FileSet;
}

/** How inputs are read. */
export interface Reading {
  readonly follow: boolean;
  readonly maxLineBytes: number;
  /** Ends every wait. */
  readonly signal: AbortSignal;
  /** Hears of a line, or without `line` a file, that cannot be read. It may throw, which ends the search. */
  complain(file: string, line: number | undefined, cause: unknown): void;
  /** Hears how many more bytes of files were read. */
  readonly onBytes?: (count: number) => void;
}
