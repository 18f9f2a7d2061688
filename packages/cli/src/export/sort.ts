import { createReadStream } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { LogRecord } from "@spanlog/core";
import {
  type Batches,
  linesOf,
  mergeByTime,
  PAUSE,
  type Reading,
  readingOf,
  toJsonLine,
} from "@spanlog/search/internal";
import { removeScratch, scratchIn } from "./scratch.ts";

interface Line {
  readonly time: number;
  readonly text: string;
}

/** How much text is sorted in memory at once. */
const RUN_LENGTH = 8 * 2 ** 20;
const LINES_PER_WRITE = 256;
/** Small, since every run holds a chunk while they merge. */
const RUN_CHUNK_BYTES = 16 * 1024;
const TIME_START = '{"time":"'.length;

const textOf = (lines: Line[]): string => lines.map(({ text }) => `${text}\n`).join("");

function* sorted(lines: Line[]): Generator<string> {
  lines.sort((a, b) => a.time - b.time);
  for (let at = 0; at < lines.length; at += LINES_PER_WRITE) yield textOf(lines.slice(at, at + LINES_PER_WRITE));
}

async function* readRun(file: string, reading: Reading): Batches<Line> {
  const chunks = createReadStream(file, { highWaterMark: RUN_CHUNK_BYTES });
  for await (const lines of linesOf({ file, chunks }, reading)) {
    if (lines === PAUSE || lines.texts.length === 0) continue;
    yield lines.texts.map((text = "") => ({
      time: Date.parse(text.slice(TIME_START, text.indexOf('"', TIME_START))),
      text: Buffer.from(text, "latin1").toString(),
    }));
  }
}

/**
 * The records as JSON lines in strict time order, those of one time as they came. Merging is not enough, because a
 * file is not always in order: held debug records are written late. What does not fit in memory waits on disk.
 */
export async function* inTimeOrder(
  batches: AsyncIterable<LogRecord[]>,
  runLength = RUN_LENGTH,
): AsyncGenerator<string> {
  const runs: string[] = [];
  let folder: string | undefined;
  let lines: Line[] = [];
  let length = 0;
  async function spill(): Promise<void> {
    folder ??= scratchIn(tmpdir());
    const run = join(folder, String(runs.length));
    await writeFile(run, sorted(lines));
    runs.push(run);
    lines = [];
    length = 0;
  }
  try {
    for await (const batch of batches) {
      for (const record of batch) {
        const text = toJsonLine(record);
        lines.push({ time: record.time, text });
        length += text.length;
      }
      if (length >= runLength) await spill();
    }
    if (runs.length === 0) return yield* sorted(lines);
    await spill();
    const reading = readingOf({ maxLineBytes: Infinity });
    const readers = runs.map((run) => readRun(run, reading));
    for await (const merged of mergeByTime(readers, reading.signal)) yield textOf(merged);
  } finally {
    if (folder) removeScratch(folder);
  }
}
