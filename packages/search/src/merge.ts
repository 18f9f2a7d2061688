import { setTimeout as sleep } from "node:timers/promises";
import { PAUSE, type Pause } from "./types.ts";

const POLL_MS = 100;

interface Timed {
  readonly time: number;
}

/** Non-empty batches of one input's records. */
export type Batches<T> = AsyncGenerator<T[] | Pause>;

interface Cursor<T> {
  readonly batches: Batches<T>;
  records: T[];
  index: number;
  isDone: boolean;
}

/** Moves to the next batch; false if the input has paused or ended. */
async function refill<T>(cursor: Cursor<T>): Promise<boolean> {
  const { done, value } = await cursor.batches.next();
  cursor.isDone = done === true;
  cursor.records = done || value === PAUSE ? [] : value;
  cursor.index = 0;
  return cursor.records.length > 0;
}

const headOf = <T>(cursor: Cursor<T>): T => cursor.records[cursor.index] as T;

/** Merges by time until every input has paused or ended. Of records with one time, the earlier input's go first. */
async function* round<T extends Timed>(cursors: Cursor<T>[]): AsyncGenerator<T[]> {
  let active: Cursor<T>[] = [];
  for (const cursor of cursors) if (!cursor.isDone && (await refill(cursor))) active.push(cursor);
  while (active.length > 0) {
    const merged: T[] = [];
    let earliest: Cursor<T>;
    do {
      earliest = active.reduce((best, cursor) => (headOf(cursor).time < headOf(best).time ? cursor : best));
      merged.push(headOf(earliest));
    } while (++earliest.index < earliest.records.length);
    yield merged;
    if (!(await refill(earliest))) active = active.filter((cursor) => cursor !== earliest);
  }
}

/** The records of all inputs in time order, given that each is in order itself. Paused inputs are tried again. */
export async function* mergeByTime<T extends Timed>(inputs: Batches<T>[], signal: AbortSignal): AsyncGenerator<T[]> {
  const cursors = inputs.map((batches): Cursor<T> => ({ batches, records: [], index: 0, isDone: false }));
  try {
    while (!signal.aborted) {
      yield* round(cursors);
      if (cursors.every((cursor) => cursor.isDone)) return;
      await sleep(POLL_MS);
    }
  } finally {
    await Promise.all(inputs.map((batches) => batches.return(undefined)));
  }
}
