import { setTimeout as sleep } from "node:timers/promises";
import { PAUSE, type Pause } from "./types.ts";

const POLL_MS = 100;
const MAX_BATCH = 1000;

interface Timed {
  readonly time: number;
}

/** Non-empty batches of one input's records. */
export type Batches<T> = AsyncGenerator<T[] | Pause>;

interface Cursor<T> {
  readonly batches: Batches<T>;
  /** Its place among the inputs. */
  readonly rank: number;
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

/** Of records with one time, the earlier input's go first. */
const order = <T extends Timed>(a: Cursor<T>, b: Cursor<T>): number =>
  headOf(a).time - headOf(b).time || a.rank - b.rank;

/** Restores a binary heap whose first cursor has moved on. */
function siftDown<T extends Timed>(heap: Cursor<T>[]): void {
  const moved = heap[0] as Cursor<T>;
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    const right = heap[child + 1];
    if (right && order(right, heap[child] as Cursor<T>) < 0) child++;
    if (order(moved, heap[child] as Cursor<T>) < 0) break;
    heap[at] = heap[child] as Cursor<T>;
    at = child;
  }
  heap[at] = moved;
}

/** Merges by time until every input has paused or ended. */
async function* round<T extends Timed>(cursors: Cursor<T>[]): AsyncGenerator<T[]> {
  const heap: Cursor<T>[] = [];
  for (const cursor of cursors) if (!cursor.isDone && (await refill(cursor))) heap.push(cursor);
  heap.sort(order);
  let merged: T[] = [];
  for (let earliest = heap[0]; earliest; earliest = heap[0]) {
    merged.push(headOf(earliest));
    const isSpent = ++earliest.index === earliest.records.length;
    if (isSpent || merged.length === MAX_BATCH) {
      yield merged;
      merged = [];
    }
    if (isSpent && !(await refill(earliest))) {
      const last = heap.pop() as Cursor<T>;
      if (heap.length === 0) return;
      heap[0] = last;
    }
    siftDown(heap);
  }
}

/**
 * The records of all inputs in time order, given that each is in order itself. Paused inputs are tried again, together
 * with any that `later` adds.
 */
export async function* mergeByTime<T extends Timed>(
  inputs: Batches<T>[],
  signal: AbortSignal,
  later?: () => Batches<T>[],
): AsyncGenerator<T[]> {
  const cursors: Cursor<T>[] = [];
  const add = (batches: Batches<T>): void =>
    void cursors.push({ batches, rank: cursors.length, records: [], index: 0, isDone: false });
  inputs.forEach(add);
  try {
    while (!signal.aborted) {
      yield* round(cursors);
      if (cursors.every((cursor) => cursor.isDone)) return;
      await sleep(POLL_MS);
      later?.().forEach(add);
    }
  } finally {
    await Promise.all(cursors.map(({ batches }) => batches.return(undefined)));
  }
}
