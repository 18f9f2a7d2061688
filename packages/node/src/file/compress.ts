import {
  appendFile,
  appendFileSync,
  closeSync,
  fchmodSync,
  fstatSync,
  fsync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { promisify } from "node:util";
import { idle } from "@spanlog/core/internal";
import { GZIP, workPath } from "./names.ts";
import { claim } from "./work-file.ts";

const CHUNK_BYTES = 1024 * 1024;
/** Work in progress changes with every chunk, so a claim this old has no living owner. */
const STALE_MS = 30_000;

/** The right to compress one file of a path. Its hidden file is both the claim and the output so far. */
export class Compression {
  private readonly workPath: string;
  private readonly fd: number;

  /** Undefined while another process is compressing a file of `path`. */
  static begin(path: string): Compression | undefined {
    const work = workPath(path, "compressing");
    const fd = claim(work, STALE_MS);
    return fd === undefined ? undefined : new Compression(work, fd);
  }

  private constructor(work: string, fd: number) {
    this.workPath = work;
    this.fd = fd;
  }

  /** Replaces `file` with its gzip, compressing on the thread pool. Until that is safely on disk, `file` stays. */
  async run(file: string): Promise<void> {
    const zlib = process.getBuiltinModule("node:zlib");
    const source = await process.getBuiltinModule("node:fs/promises").open(file);
    try {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      let position = 0;
      for (let isLast = false; !isLast; await idle(0)) {
        if (!this.isHeld()) return;
        const { bytesRead } = await source.read(chunk, 0, CHUNK_BYTES, position);
        position += bytesRead;
        isLast = bytesRead < CHUNK_BYTES;
        // A gzip file may be a series of members, which every reader joins.
        await promisify(appendFile)(this.fd, await promisify(zlib.gzip)(chunk.subarray(0, bytesRead)));
      }
      await promisify(fsync)(this.fd);
      if (!this.isHeld()) return;
      fchmodSync(this.fd, fstatSync(source.fd).mode & 0o777);
      renameSync(this.workPath, file + GZIP);
      rmSync(file, { force: true });
      // What a stalled process wrote late. From here on it finds the file deleted, and writes again elsewhere.
      const late = Buffer.alloc(Math.max(0, fstatSync(source.fd).size - position));
      if (readSync(source.fd, late, 0, late.length, position) > 0) appendFileSync(this.fd, zlib.gzipSync(late));
    } finally {
      await source.close();
    }
  }

  /** Removes unfinished output, which also makes `run` stop. */
  abandon(): void {
    if (this.isHeld()) rmSync(this.workPath, { force: true });
  }

  /** Call once `run` has settled. */
  end(): void {
    try {
      this.abandon();
    } finally {
      closeSync(this.fd);
    }
  }

  private isHeld(): boolean {
    return statSync(this.workPath, { throwIfNoEntry: false })?.ino === fstatSync(this.fd).ino;
  }
}
