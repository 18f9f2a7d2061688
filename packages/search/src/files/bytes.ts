import { read } from "node:fs";
import { promisify } from "node:util";
import { createGunzip } from "node:zlib";
import type { Chunks } from "../types.ts";

const CHUNK_BYTES = 64 * 1024;
/** Gzip expands a thousandfold at most, so this bounds what one step can produce. */
const GZIP_STEP_BYTES = 8 * 1024;
const GZIP_MAGIC = "1f8b";
const UNSUPPORTED = { "504b0304": "zip", "28b52ffd": "zstd", fd377a58: "xz", "425a6839": "bzip2" };
const MAGIC_BYTES = 4;

const readAt = promisify(read);

/** The bytes of an open file from `start`, up to `end` or the file's end. */
export async function* fileChunks(fd: number, start = 0, end = Infinity): AsyncGenerator<Buffer> {
  for (let position = start; position < end; ) {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
    const { bytesRead } = await readAt(fd, buffer, 0, buffer.length, position);
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** Driven by hand, because a stream that fails discards its buffer, and a cut file should give all that it has. */
async function* gunzip(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const stream = createGunzip({ chunkSize: CHUNK_BYTES });
  const output: Buffer[] = [];
  let failure: Error | undefined;
  let wake = (): void => {};
  stream.on("data", (chunk) => output.push(chunk));
  stream.on("error", (error) => {
    failure = error;
  });
  stream.on("close", () => wake());
  async function* step(input?: Uint8Array): AsyncGenerator<Buffer> {
    await new Promise<void>((resolve) => {
      wake = resolve;
      if (stream.destroyed) resolve();
      else if (input) stream.write(input, () => resolve());
      else stream.end();
    });
    yield* output.splice(0);
    if (failure) throw new Error(`the gzip data is damaged or cut short (${failure.message})`);
  }
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += GZIP_STEP_BYTES) yield* step(chunk.subarray(at, at + GZIP_STEP_BYTES));
    }
    yield* step();
  } finally {
    stream.destroy();
  }
}

const isGzip = (head: Buffer): boolean => head.toString("hex", 0, 2) === GZIP_MAGIC;

/** The bytes as they are or, if they begin as gzip does, decompressed. Throws for other kinds of compression. */
export async function* decompressed(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const rest = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  try {
    while (head.length < MAGIC_BYTES) {
      const next = await rest.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    const kind = UNSUPPORTED[head.toString("hex", 0, MAGIC_BYTES) as keyof typeof UNSUPPORTED];
    if (kind) throw new Error(`it is compressed with ${kind}; unpack it first`);
    yield* isGzip(head) ? gunzip(whole()) : whole();
  } finally {
    await rest.return?.();
  }
}
