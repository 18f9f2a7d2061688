import { closeSync, openSync, renameSync, rmSync } from "node:fs";
import { sleepSync } from "@spanlog/core/internal";
import { type RotatedFile, rotatedFiles, rotatedPath, workPath } from "./names.ts";
import type { OpenFile } from "./open-file.ts";
import { claim } from "./work-file.ts";

/** A rotation is a few system calls, so a claim this old has no living owner. */
const STALE_MS = 5000;
const MAX_WAIT_MS = 200;

/** A clock that is set back by less than this keeps the files' order. */
const LARGEST_CORRECTION_MS = 3_600_000;
/** A clock that reads less has never been set, and it is the files that are right. */
const EARLIEST_TRUE_TIME = Date.UTC(2020, 0);

/** Whether a file was dated by a clock that was far ahead. */
export function isMisdated({ time }: RotatedFile): boolean {
  const now = Date.now();
  return time > now + LARGEST_CORRECTION_MS && now > EARLIEST_TRUE_TIME;
}

/** The first moment that the live file at `path` can stand for: just after the newest rotated one ended. */
export const liveSince = (path: string): number =>
  (rotatedFiles(path).findLast((file) => !isMisdated(file))?.time ?? -1) + 1;

function rename(path: string, endedAt: number): void {
  const target = rotatedPath(path, Math.max(Math.floor(endedAt), liveSince(path)));
  // A rename replaces whatever has the name, so the name is first proved free.
  closeSync(openSync(target, "wx", 0o600));
  try {
    renameSync(path, target);
  } catch (error) {
    rmSync(target, { force: true });
    throw error;
  }
}

/**
 * Moves `file` out of `path`, unless another process does so first. Returns false if it is still there, because a
 * process that began to rotate it has stalled or died.
 */
export function rotate(path: string, file: OpenFile, endedAt: number): boolean {
  const lock = workPath(path, "rotating");
  for (let waitedMs = 0; waitedMs < MAX_WAIT_MS; waitedMs++) {
    const fd = claim(lock, STALE_MS);
    if (fd === undefined) {
      sleepSync(1);
      if (file.look()) continue;
      return true;
    }
    try {
      if (file.look()) rename(path, endedAt);
      return true;
    } finally {
      closeSync(fd);
      rmSync(lock, { force: true });
    }
  }
  return false;
}
