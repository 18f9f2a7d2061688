import { closeSync, createReadStream, fstatSync, openSync, statSync } from "node:fs";
import { GZIP } from "@spanlog/node/internal";
import type { Chunks, Part, Reading } from "../types.ts";
import { decompressed, fileChunks } from "./bytes.ts";
import { type FileSet, filesOf } from "./sets.ts";

/** Older files are opened in their turn, so that a long history does not use up the descriptors. */
const OPENED_AT_ONCE = 64;
const MAX_ATTEMPTS = 20;

/** A file that stays readable, once opened, through being renamed, compressed or deleted. */
export class HeldFile {
  readonly path: string;
  private descriptor: number | undefined;
  private modifiedWhenRead: number | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** Opens the file on first use. */
  get fd(): number {
    try {
      this.descriptor ??= openSync(this.path, "r");
    } catch (error) {
      if (!statSync(this.path + GZIP, { throwIfNoEntry: false })) throw error;
      this.descriptor = openSync(this.path + GZIP, "r");
    }
    return this.descriptor;
  }

  /** When it was last written; undefined for a pipe. */
  get modified(): number | undefined {
    return this.descriptor === undefined ? this.modifiedWhenRead : Math.floor(fstatSync(this.descriptor).mtimeMs);
  }

  /** False for a pipe or a device, whose opening may wait, and for a file that cannot be opened. */
  tryOpen(): boolean {
    try {
      return this.descriptor !== undefined || (statSync(this.path).isFile() && this.fd >= 0);
    } catch {
      return false;
    }
  }

  /** Its content, decompressed. */
  content(): Chunks {
    return decompressed(this.stored(undefined, false));
  }

  /** The same, but it closes the file with the last read, so that many small logs can be merged with few descriptors. */
  lastContent(onBytes: Reading["onBytes"]): Chunks {
    return decompressed(this.stored(onBytes, true));
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private async *stored(onBytes: Reading["onBytes"], closes: boolean): AsyncGenerator<Uint8Array> {
    const isPipe = !this.tryOpen() && statSync(this.path, { throwIfNoEntry: false })?.isFile() === false;
    // Stopping at today's size keeps a search from reading its own output for ever.
    const stats = isPipe ? undefined : fstatSync(this.fd);
    let unread = stats?.size ?? Infinity;
    this.modifiedWhenRead = stats && Math.floor(stats.mtimeMs);
    for await (const chunk of isPipe ? createReadStream(this.path) : fileChunks(this.fd, 0, unread)) {
      onBytes?.(chunk.length);
      unread -= chunk.length;
      if (closes && unread === 0) this.close();
      yield chunk;
    }
  }
}

/** Opens a set's files as they are at one moment, so that a rotation during the search neither hides nor repeats any. */
export function snapshot(set: FileSet): HeldFile[] {
  for (let attempt = 1; ; attempt++) {
    const paths = filesOf(set);
    const files = paths.map((path) => new HeldFile(path));
    for (const file of files.slice(-OPENED_AT_ONCE)) file.tryOpen();
    if (attempt === MAX_ATTEMPTS || filesOf(set).join("\0") === paths.join("\0")) return files;
    for (const file of files) file.close();
  }
}

/** A set's files, oldest first. */
export function* partsOf(set: FileSet, reading: Reading): Generator<Part> {
  const files = snapshot(set);
  try {
    for (const file of files) {
      yield { file: file.path, chunks: file.lastContent(reading.onBytes), modified: () => file.modified };
      file.close();
    }
  } finally {
    for (const file of files) file.close();
  }
}
