import { existsSync, fstatSync, readSync, statSync } from "node:fs";
import { PAUSE, type Part, type Pause } from "../types.ts";
import { fileChunks } from "./bytes.ts";
import type { FileSet } from "./sets.ts";
import { type HeldFile, snapshot } from "./snapshot.ts";

/** A file is known by its first bytes, which outlast renaming, copying and compression. */
const HEAD_BYTES = 4096;
const EMPTY: Buffer = Buffer.alloc(0);

async function headOf(file: HeldFile): Promise<Buffer> {
  let head = EMPTY;
  try {
    for await (const chunk of file.content()) {
      head = Buffer.concat([head, chunk], Math.min(HEAD_BYTES, head.length + chunk.length));
      if (head.length === HEAD_BYTES) break;
    }
  } catch {
    // Reading the file reports its fault.
  }
  return head;
}

function storedHead(fd: number, length: number): Buffer {
  const head = Buffer.alloc(length);
  return head.subarray(0, readSync(fd, head, 0, length, 0));
}

const beginsWith = (bytes: Buffer, head: Buffer): boolean =>
  head.length > 0 && bytes.subarray(0, head.length).equals(head);

/** Reads a set from its oldest file on, and then whatever is added to it, through any number of rotations. */
class Follower {
  private readonly set: FileSet;
  /** The open files that are still to be read; the first is being read. */
  private queue: HeldFile[] = [];
  /** The heads of the newest rotated file that was read, and of the last live one, which may have been overwritten. */
  private lastRotated = EMPTY;
  private lastLive = EMPTY;

  constructor(set: FileSet) {
    this.set = set;
  }

  async *parts(): AsyncGenerator<Part | Pause> {
    const { path, files } = this.set;
    this.queue = snapshot(this.set);
    // A log that has no file at all is more likely misspelt than about to begin.
    let mayWait = this.queue.length > 1 || this.queue[0]?.path !== path;
    try {
      for (;;) {
        const file = this.queue[0];
        const existed = existsSync(path);
        if (!file) {
          if (files && !files.includes(path)) return;
          while (!existsSync(path)) yield PAUSE;
          await this.catchUp(EMPTY);
        } else if (file.path !== path) {
          yield { file: file.path, chunks: file.content(), modified: () => file.modified };
          const head = await headOf(file);
          if (head.length > 0) this.lastRotated = head;
          this.queue.shift()?.close();
        } else if (file.tryOpen()) {
          mayWait = true;
          yield { file: path, chunks: this.tail(file), modified: () => file.modified };
          // Unless it failed, `tail` has replaced the queue.
          if (this.queue[0] === file) return;
        } else if ((existed && existsSync(path)) || !mayWait) {
          // A pipe is read once, and a file that cannot be opened says why.
          return yield { file: path, chunks: file.content() };
        } else this.queue.shift();
      }
    } finally {
      for (const file of this.queue) file.close();
    }
  }

  /** The live file's bytes, until it has been rotated. */
  private async *tail(file: HeldFile): AsyncGenerator<Uint8Array | Pause> {
    const { fd } = file;
    let head = EMPTY;
    let offset = 0;
    const wasTruncated = (): boolean => fstatSync(fd).size < offset || !storedHead(fd, head.length).equals(head);
    for (;;) {
      // A writer may go on with a renamed file for a while; it has moved once the new one has content.
      const now = statSync(file.path, { throwIfNoEntry: false, bigint: true });
      const wasReplaced = now !== undefined && now.size > 0 && now.ino !== fstatSync(fd, { bigint: true }).ino;
      for await (const chunk of fileChunks(fd, offset, fstatSync(fd).size)) {
        if (wasTruncated()) break;
        if (offset < HEAD_BYTES) head = Buffer.concat([head, chunk], Math.min(HEAD_BYTES, offset + chunk.length));
        offset += chunk.length;
        yield chunk;
      }
      if (wasReplaced || wasTruncated()) break;
      yield PAUSE;
    }
    const copy = await this.catchUp(head);
    try {
      // After copytruncate, the lines written since the last look are only in the copy.
      for await (const chunk of copy && wasTruncated() ? copy.content() : []) {
        if (chunk.length > offset) yield chunk.subarray(Math.max(offset, 0));
        offset -= chunk.length;
      }
    } finally {
      copy?.close();
      file.close();
    }
  }

  /** Queues the files that are newer than the one with this head, and returns that one if it is still in the set. */
  private async catchUp(head: Buffer): Promise<HeldFile | undefined> {
    const files = snapshot(this.set.files ? { ...this.set, files: [this.set.path] } : this.set);
    let same: HeldFile | undefined;
    let index = files.length - 1;
    for (; index >= 0; index--) {
      const file = files[index] as HeldFile;
      if (file.path === this.set.path) continue;
      const found = await headOf(file);
      if (beginsWith(found, head)) same = file;
      if (same || beginsWith(found, this.lastLive) || beginsWith(found, this.lastRotated)) break;
    }
    this.queue = files.splice(index + 1);
    for (const file of files) if (file !== same) file.close();
    if (head.length > 0) this.lastLive = head;
    if (same) this.lastRotated = head;
    return same;
  }
}

/** The parts of a set that never ends: where there is nothing new, it gives `PAUSE`. */
export const followedParts = (set: FileSet): AsyncGenerator<Part | Pause> => new Follower(set).parts();
