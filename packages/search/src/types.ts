import type { LogAttributes, LogRecord } from "@spanlog/core";
import type { FileSet } from "./files/sets.ts";

/** A record that was read back, with its place. Values are as a JSON line holds them. */
export interface FoundRecord extends LogRecord {
  /** The file's path, `(stream)` or `(journal)`. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /** Who wrote it: the name in a prefix such as `docker compose` adds, in the journal or in OTLP, or else the log's. */
  readonly source: string;
  /** The attributes of its resource, if its line has one, as in OTLP, `ecs` and `gcp`. */
  readonly resource?: LogAttributes;
}

/** Something that a search could not read as it stands. */
export interface SearchProblem {
  readonly file: string;
  /** Absent when the whole file, or the rest of it, could not be read. */
  readonly line?: number;
  /** File, line and cause, safe to print. */
  readonly message: string;
  /**
   * `format`: the file gave no records, because its format is not one that is read. `note`: something was assumed,
   * such as a level's place, or left aside, such as a subfolder. Absent for a line or a file that is damaged or missing.
   */
  readonly kind?: "format" | "note";
}

export type Chunks = AsyncIterable<Uint8Array>;

/** A followed input has nothing more for now. */
export const PAUSE = Symbol("pause");
export type Pause = typeof PAUSE;

/** One file's bytes, already decompressed. */
export interface Part {
  readonly file: string;
  readonly chunks: AsyncIterable<Uint8Array | Pause>;
  /** When the file was last written; undefined for a pipe. */
  readonly modified?: () => number | undefined;
}

/** One sequence of records, such as a log file with its rotated files. */
export interface Input {
  /** The `source` of its records, unless a line names another. */
  readonly name: string;
  readonly parts: AsyncIterable<Part | Pause> | Iterable<Part>;
  /** Its files, if it has any. */
  readonly set?: FileSet;
  /** When following: the inputs that have begun since it was last asked. */
  readonly later?: () => Input[];
}

/** How inputs are read. */
export interface Reading {
  readonly follow: boolean;
  readonly maxLineBytes: number;
  /** Ends every wait. */
  readonly signal: AbortSignal;
  /** Hears of a line, or without `line` a file, that cannot be read. It may throw, which ends the search. */
  complain(file: string, line: number | undefined, cause: unknown, kind?: SearchProblem["kind"]): void;
  /** Hears how many more bytes of files were read. */
  readonly onBytes?: (count: number) => void;
  /** Takes each OTLP request of spans, and throws if one is malformed. */
  readonly onSpans?: (request: LogAttributes, file: string) => void;
}
