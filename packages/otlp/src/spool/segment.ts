// The spool's file format, version 1. docs/spool.md describes it.

const MAGIC = /* @__PURE__ */ new TextEncoder().encode("SPANLOG\x01");
const HEADER_BYTES = 12;
/** Each block has a checksum of its own, so that damage costs only the records from its block on. */
const BLOCK_BYTES = 1024;
const CHECKSUM_BYTES = 4;

const checksum = (bytes: Uint8Array): number => process.getBuiltinModule("zlib").crc32(bytes);

/** `<milliseconds>-<random>-<records>.v1.seg`: names sort by age, and a lost file still says what it held. */
export const SEGMENT_NAME = /^\d{15}-[\da-f]+-(\d+)\.v1\.seg$/;

export function segmentName(id: string, count: number): string {
  return `${id}-${count}.v1.seg`;
}

export function encodeSegment(body: Uint8Array): Uint8Array {
  const file = Buffer.allocUnsafe(HEADER_BYTES + body.length + Math.ceil(body.length / BLOCK_BYTES) * CHECKSUM_BYTES);
  file.set(MAGIC);
  let end = file.writeUInt32LE(body.length, MAGIC.length);
  for (let start = 0; start < body.length; start += BLOCK_BYTES) {
    const block = body.subarray(start, start + BLOCK_BYTES);
    file.set(block, end);
    end = file.writeUInt32LE(checksum(block), end + block.length);
  }
  return file;
}

/** The body, up to the first block that is torn or changed. */
export function decodeSegment(file: Buffer): { body: Uint8Array; isWhole: boolean } {
  const hasHeader = file.length >= HEADER_BYTES && file.subarray(0, MAGIC.length).equals(MAGIC);
  const length = hasHeader ? file.readUInt32LE(MAGIC.length) : 0;
  const body = new Uint8Array(Math.min(length, file.length));
  let filled = 0;
  for (let start = HEADER_BYTES; filled < length; start += BLOCK_BYTES + CHECKSUM_BYTES) {
    const end = start + Math.min(BLOCK_BYTES, length - filled);
    const block = file.subarray(start, end);
    if (end + CHECKSUM_BYTES > file.length || file.readUInt32LE(end) !== checksum(block)) break;
    body.set(block, filled);
    filled += block.length;
  }
  return { body: body.subarray(0, filled), isWhole: length > 0 && filled === length };
}
