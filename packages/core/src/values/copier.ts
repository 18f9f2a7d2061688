import type { ErrorReader } from "./error-reader.ts";
import type { Place } from "./paths.ts";
import type { Policy } from "./policy.ts";
import type { Fields, Value } from "./value.ts";

/** What a number, a boolean or null counts as in a record's budget. */
export const SCALAR_BYTES = 8;

/** What the readers of particular kinds of object need from the snapshot that calls them. */
export interface Copier {
  readonly policy: Policy;
  readonly maxBytes: number;
  readonly isFull: boolean;
  readonly isPrivate: boolean;
  readonly place: Place;
  readonly errorReader: ErrorReader | undefined;
  bytes: number;
  keysMayRepeat: boolean;
  value(input: unknown): Value | undefined;
  text(input: string): string;
  string(input: string): string;
  list(source: object, length: number): Value[];
  field(fields: Fields, key: string, input: unknown): void;
  properties(source: object, keys: readonly string[], fields: Fields): Fields;
  insideError<T>(read: (reader: ErrorReader) => T): T;
  mark(): string;
  markMap(fields: Fields, omitted: number): Fields;
}
