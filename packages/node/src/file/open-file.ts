import { type BigIntStats, closeSync, fstatSync, mkdirSync, openSync, readSync, statSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { codeOf } from "./work-file.ts";

export const NEWLINE = Uint8Array.of(0x0a);

/** A plain result for a pipe, such as `/dev/stdout`, keeps Node 20's next `require` from following symbolic links. */
const BIGINT = { bigint: true } as const;

/** Whoever may read the files may enter the folder. */
const folderMode = (fileMode: number): number => 0o700 | fileMode | ((fileMode & 0o044) >> 2);

function openForAppending(path: string, mode: number): number {
  try {
    // Reading is for the last byte only.
    return openSync(path, "a+", mode);
  } catch (error) {
    if (codeOf(error) === "ENOENT") mkdirSync(dirname(path), { recursive: true, mode: folderMode(mode) });
    return openSync(path, codeOf(error) === "EACCES" ? "a" : "a+", mode);
  }
}

/** A file open for appending, which other processes may write to, truncate or move at any time. */
export class OpenFile {
  /** As of the last `look` or `append`. */
  size: number;
  modifiedAt: number;
  /** False for a device or a pipe, which has no size and is never rotated. */
  readonly isRegular: boolean;
  private readonly path: string;
  private readonly fd: number;
  private readonly identity: BigIntStats;
  /** The size at which the file is known to end in a newline. */
  private cleanSize = 0;

  constructor(path: string, mode: number) {
    this.path = path;
    this.fd = openForAppending(path, mode);
    this.identity = fstatSync(this.fd, BIGINT);
    this.size = Number(this.identity.size);
    this.modifiedAt = Number(this.identity.mtimeMs);
    this.isRegular = this.identity.isFile();
  }

  /** Whether the path still names this file. If the folder can no longer be read, it is taken to. */
  look(): boolean {
    let stats: BigIntStats | undefined;
    try {
      stats = statSync(this.path, { ...BIGINT, throwIfNoEntry: false });
    } catch {
      stats = fstatSync(this.fd, BIGINT);
    }
    if (!stats || stats.nlink === 0n || stats.ino !== this.identity.ino || stats.dev !== this.identity.dev)
      return false;
    this.size = Number(stats.size);
    this.modifiedAt = Number(stats.mtimeMs);
    return true;
  }

  get isDeleted(): boolean {
    return this.isRegular && fstatSync(this.fd).nlink === 0;
  }

  /** Ends a line that a crash or a full disk left unfinished, in this process or another. */
  endTornLine(): void {
    if (this.size === 0 || this.size === this.cleanSize || !this.isRegular || !this.endsInsideLine()) return;
    // Another process may be in the middle of a write. An empty write waits for the file's lock, and so for that.
    writeSync(this.fd, NEWLINE, 0, 0);
    if (fstatSync(this.fd).size === this.size) this.append(NEWLINE);
  }

  /** One write, which the system puts at the end as a whole. Returns how many bytes it took. */
  append(bytes: Uint8Array): number {
    const written = writeSync(this.fd, bytes);
    this.size += written;
    if (written === bytes.length) this.cleanSize = this.size;
    return written;
  }

  close(): void {
    try {
      closeSync(this.fd);
    } catch {
      // The descriptor is freed even so, and a network file system's late error has no records left to count.
    }
  }

  private endsInsideLine(): boolean {
    const last = NEWLINE.slice();
    try {
      readSync(this.fd, last, 0, 1, this.size - 1);
    } catch {
      return false;
    }
    return last[0] !== NEWLINE[0];
  }
}
