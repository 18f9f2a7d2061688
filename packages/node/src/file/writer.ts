import {
  DELIVERED,
  type Frames,
  type LocalTransport,
  monotonicNow,
  type Outcome,
  reasonOf,
  report,
} from "@spanlog/core/internal";
import { mayPass } from "../passing-fault.ts";
import { type Housekeeper, SETTLE_MS } from "./housekeeper.ts";
import { OpenFile } from "./open-file.ts";
import { type Period, periodEnd } from "./periods.ts";
import { liveSince, rotate } from "./rotate.ts";
import { codeOf } from "./work-file.ts";

export interface WriterSettings {
  readonly path: string;
  readonly mode: number;
  readonly maxBytes: number;
  readonly every: Period | undefined;
}

const REASONS: Record<string, string> = {
  ENOSPC: "disk_full",
  EDQUOT: "disk_full",
  EFBIG: "disk_full",
  EACCES: "permission",
  EPERM: "permission",
  EROFS: "permission",
};
const ROTATION_RETRY_MS = 1000;

/** A record that is replayed or revised may bear any time, and the file follows the clock. */
export const fileTime = (loggedAt: number): number => Math.min(loggedAt, Date.now());

/**
 * Appends whole records to a path, and rotates it. Before each write it looks at the path once, which is all that it
 * needs to follow logrotate and the other processes that write there.
 */
export class FileWriter implements LocalTransport<Frames> {
  private file: OpenFile | undefined;
  /** A moment in the period that the file's records belong to; undefined while it has none. */
  private since: number | undefined;
  private notBefore = 0;
  private mayRotateAt = 0;
  private readonly settings: WriterSettings;
  private readonly housekeeper: Housekeeper;

  constructor(settings: WriterSettings, housekeeper: Housekeeper) {
    this.settings = settings;
    this.housekeeper = housekeeper;
  }

  /** The file that the path names now. Throws if it cannot be opened. */
  open(): OpenFile {
    if (this.file?.look()) return this.file;
    const { path, mode, every } = this.settings;
    this.closeFile();
    this.file = new OpenFile(path, mode);
    this.since = undefined;
    // File times lag the clock by a tick, which would date a file made at midnight to the day before.
    this.notBefore = every && this.file.isRegular ? liveSince(path) : 0;
    return this.file;
  }

  /** Writes records that all belong to the period of the first. */
  write({ bytes, ends, time: loggedAt }: Frames, from: number): Outcome {
    const time = fileTime(loggedAt);
    let done = from;
    try {
      while (done < ends.length) {
        const start = ends[done - 1] ?? 0;
        const lookedAt = monotonicNow();
        const file = this.open();
        if (this.rotateIfDue(file, time, (ends[done] as number) - start)) continue;
        file.endTornLine();
        const last = this.lastThatFits(file, ends, done);
        const end = start + file.append(bytes.subarray(start, ends[last]));
        // A process that stalled for long may have written to a file that was rotated and compressed meanwhile.
        if (monotonicNow() - lookedAt > SETTLE_MS / 2 && file.isDeleted) continue;
        this.since ??= Math.max(time, this.notBefore);
        // A record that lacks only its newline gets that from `endTornLine`.
        while (done <= last && (ends[done] as number) - 1 <= end) done++;
        // Only a lack of room cuts a write short, and the rest of a line cannot safely follow in another.
        if (done <= last) throw Object.assign(new Error("ENOSPC: no room for the whole write"), { code: "ENOSPC" });
      }
      return DELIVERED;
    } catch (error) {
      const sent = done - from;
      const explanation = `cannot write to ${this.settings.path} (${reasonOf(error)}); it will go on when it can`;
      if (mayPass(error)) return { kind: "retry", cause: "unreachable", explanation, sent };
      return { kind: "refused", reason: REASONS[codeOf(error) ?? ""] ?? "error", explanation, error, sent };
    }
  }

  beforeEnd(): void {
    this.housekeeper.interrupt();
  }

  close(): Promise<void> {
    this.closeFile();
    return this.housekeeper.close();
  }

  private closeFile(): void {
    this.file?.close();
    this.file = undefined;
  }

  private lastThatFits(file: OpenFile, ends: readonly number[], first: number): number {
    const limit = (ends[first - 1] ?? 0) + this.settings.maxBytes - file.size;
    let last = ends.length - 1;
    if ((ends[last] as number) <= limit || !this.mayRotate(file)) return last;
    for (last = first; (ends[last + 1] ?? Infinity) <= limit; ) last++;
    return last;
  }

  private mayRotate(file: OpenFile): boolean {
    return file.isRegular && monotonicNow() >= this.mayRotateAt;
  }

  /** True if the path now names another file. A file that cannot be rotated is written to regardless. */
  private rotateIfDue(file: OpenFile, time: number, nextBytes: number): boolean {
    const { path, maxBytes, every } = this.settings;
    if (file.size === 0) {
      this.since = undefined;
      return false;
    }
    const now = Date.now();
    // Never later than now, so that a clock that was set back does not put off rotation.
    this.since = Math.min(now, this.since ?? Math.max(file.modifiedAt, this.notBefore));
    const end = periodEnd(every, Math.floor(this.since));
    if ((time < end && file.size + nextBytes <= maxBytes) || !this.mayRotate(file)) return false;
    try {
      if (rotate(path, file, Math.min(now, end - 1))) {
        this.housekeeper.tidy();
        return true;
      }
    } catch (error) {
      // Something else moved the file at the same moment.
      if (!file.look()) return true;
      report(`rotate ${path}`, `cannot rotate ${path}: ${reasonOf(error)}`, error);
    }
    this.mayRotateAt = monotonicNow() + ROTATION_RETRY_MS;
    return false;
  }
}
