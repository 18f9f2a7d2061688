import type { Entry } from "@spanlog/core/internal";

/** What a server said of a request, besides its status. */
export interface Receipt {
  /** Records that it refused although the request succeeded. */
  readonly rejected: number;
  readonly message: string;
}

/** A wire format. It holds the one body that is being filled. */
export interface Codec {
  readonly contentType: string;
  /** Bytes of the body so far. */
  readonly size: number;
  /** If it throws, the body is as it was. */
  add(entry: Entry): void;
  /** The body so far as a whole request, valid until the next change. */
  body(): Uint8Array;
  clear(): void;
  /** A body with some of another's records. Of a body that was cut off, it sees those that are whole. */
  select(body: Uint8Array, isKept: (index: number) => boolean): { body: Uint8Array; count: number };
  readReceipt(body: Uint8Array, contentType: string, isSuccess: boolean): Receipt;
}

/** The records of one request. */
export interface Batch {
  /** Rises with age. The parts of a split batch share it, and what an earlier run left has 0. */
  readonly order: number;
  count: number;
  /** Undefined while it is only in the spool. */
  body: Uint8Array | undefined;
  /** The indexes of the records at error level or above. */
  errors: readonly number[];
  /** Its name in the spool. */
  segment: string | undefined;
  /** How often the connection broke while it was being sent. */
  breaks: number;
}

/** A batch with its body in memory. */
export type LoadedBatch = Batch & { body: Uint8Array };

/** A store on disk for batches. No method throws. */
export interface Spool {
  /** Stores a body, in place of `segment` if one is given. Returns its name, or undefined if there is no room. */
  save(body: Uint8Array, count: number, segment?: string): string | undefined;
  /** As much of a body as is undamaged. */
  load(segment: string): { readonly body: Uint8Array; readonly isWhole: boolean };
  remove(segment: string): void;
  /** Passes on the segments that ended processes left, oldest first: now, and whenever more turn up. */
  adopt(take: (segment: string, count: number) => void): void;
  /** Leaves the remaining segments to the next process. */
  release(): void;
  /** Stops adopting. */
  close(): void;
}
