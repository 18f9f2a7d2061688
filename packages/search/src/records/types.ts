import type { LogAttributes, LogRecord } from "@spanlog/core";

export const NOT_JSON = "skipped: not a JSON object";
export const UNKNOWN_PREFIX = "skipped the text before a record, here and wherever it follows";
export const WRAPPED_TEXT_NOTE =
  "skipped text that is not a record, here and wherever it follows; spanlog pretty shows it";

/** A record, with what its line says of its writer. Its time is NaN if the line has none. */
export interface Entry {
  readonly record: LogRecord;
  source?: string;
  readonly resource?: LogAttributes;
  /** It is an entry of the journal, which has respelt its keys. */
  readonly hasJournalKeys?: boolean;
}

/** What one line holds. It may have both records and a fault, or neither. */
export interface Parsed {
  readonly entries?: Entry[];
  readonly fault?: string;
  /** What had to be assumed or left out. Each is told once a file. */
  readonly notes?: readonly string[];
  /** Its records stood behind a prefix. */
  readonly isWrapped?: boolean;
  /** An OTLP request of spans. */
  readonly spans?: LogAttributes;
  /** The name of the format, if the line is of one that is not read. */
  readonly format?: string;
}
