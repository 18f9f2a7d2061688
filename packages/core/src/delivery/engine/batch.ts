/** Records that are sent together. */
export interface Batch<Body> {
  /** Rises with age. The parts of a split batch share it, and what an earlier run left has 0. */
  readonly order: number;
  /** Records that are still to go. */
  count: number;
  /** Records at its start that have gone. */
  from: number;
  /** Undefined while it is only in the spool. */
  body: Body | undefined;
  /** The memory that it takes. */
  bytes: number;
  /** The indexes of the records at error level or above. */
  readonly errors: readonly number[];
  /** Its file in the spool, and how many of its records are there: a later save may have failed. */
  segment: string | undefined;
  saved: number;
  /** When it left, while it is in flight. */
  sentAt: number | undefined;
  attempts: number;
  /** Failures that may be its own fault, and when the last one was. */
  failures: number;
  failedAt: number;
  /** It has failed while others got through. */
  isSuspect: boolean;
}

export function newBatch<Body>(order: number, count: number, errors: readonly number[]): Batch<Body> {
  return {
    order,
    count,
    from: 0,
    body: undefined,
    bytes: 0,
    errors,
    segment: undefined,
    saved: 0,
    sentAt: undefined,
    attempts: 0,
    failures: 0,
    failedAt: 0,
    isSuspect: false,
  };
}

/** After this many failures of its own, a single record or an unreadable file is not expected to get through soon. */
const STUCK_FAILURES = 4;

/** A stuck record is still retried, but nothing waits for it, and it is the first to make room. */
export const isStuck = (batch: Batch<unknown>): boolean =>
  batch.isSuspect && (batch.count === 1 || batch.body === undefined) && batch.failures >= STUCK_FAILURES;
