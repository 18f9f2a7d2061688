const MAX_SPARE = 4;
/** Below this, the allocator reuses memory by itself. */
const SMALLEST_BYTES = 64 * 1024;

/** Reuses the memory of large batches: getting fresh pages from the system costs more than filling them. */
export class Slabs {
  private readonly spare: ArrayBufferLike[] = [];

  /** A copy, in a buffer that is at most an eighth larger. */
  copy(body: Uint8Array): Uint8Array {
    const { length } = body;
    if (length < SMALLEST_BYTES) return body.slice();
    const at = this.spare.findIndex(({ byteLength }) => byteLength >= length && byteLength <= 1.125 * length);
    const buffer = at < 0 ? new ArrayBuffer(Math.ceil(1.02 * length)) : this.spare.splice(at, 1)[0];
    const copy = new Uint8Array(buffer as ArrayBufferLike, 0, length);
    copy.set(body);
    return copy;
  }

  /** Takes back a body that nothing will read again. */
  recycle({ length, buffer }: Uint8Array): void {
    if (length >= SMALLEST_BYTES && length <= 16 * SMALLEST_BYTES && this.spare.push(buffer) > MAX_SPARE)
      this.spare.shift();
  }
}

/** What a copy keeps alive. A small one has no buffer until somebody asks for it, so nobody does. */
export const memoryOf = (copy: Uint8Array): number =>
  copy.length < SMALLEST_BYTES ? copy.length : copy.buffer.byteLength;
