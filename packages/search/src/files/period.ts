// When a file's records were written. Rotators disagree on whether `.1` is older than `.2`, so names cannot tell.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { constants, gunzipSync } from "node:zlib";
import { GZIP } from "@spanlog/node/internal";
import { parseLine } from "../records/parse.ts";

const SAMPLE_BYTES = 16 * 1024;
const GZIP_SAMPLE_BYTES = 2 * 1024;
const MAX_LINES = 10;

function sample(path: string, end: "first" | "last"): string {
  const fd = openSync(path, "r");
  try {
    const { size } = fstatSync(fd);
    const isGzip = path.endsWith(GZIP);
    const buffer = Buffer.allocUnsafe(Math.min(size, isGzip ? GZIP_SAMPLE_BYTES : SAMPLE_BYTES));
    const bytes = buffer.subarray(
      0,
      readSync(fd, buffer, 0, buffer.length, end === "first" ? 0 : size - buffer.length),
    );
    return (isGzip ? gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }) : bytes).toString(
      "utf8",
      0,
      SAMPLE_BYTES,
    );
  } finally {
    closeSync(fd);
  }
}

/** The time of a file's first or last record, or NaN if a quick look does not find it. */
export function timeAt(path: string, end: "first" | "last"): number {
  try {
    const lines = end === "last" && path.endsWith(GZIP) ? [] : sample(path, end).split("\n");
    for (const line of (end === "first" ? lines : lines.reverse()).slice(0, MAX_LINES)) {
      const time = parseLine(line).entries?.[0]?.record.time;
      if (time) return time;
    }
  } catch {
    // Reading the file reports its fault.
  }
  return Number.NaN;
}

/** Whether no file begins before an earlier one in the list begins or, with `last`, ends. */
export function areInOrder(paths: readonly string[], end: "first" | "last"): boolean {
  let latest = -Infinity;
  for (const path of paths) {
    const first = timeAt(path, "first");
    if (first < latest) return false;
    latest = (end === "last" && timeAt(path, "last")) || first || latest;
  }
  return true;
}
