import { ByteWriter } from "./bytes.ts";

/** A few bytes that are encoded once and copied into many records. Encoding them again allocates nothing. */
export class CachedBytes {
  private readonly out = new ByteWriter(512);
  private readonly views: Uint8Array[] = [];
  private viewed: Uint8Array | undefined;
  bytes: Uint8Array = this.out.written();

  /** The emptied writer, to be filled before `end`. */
  begin(): ByteWriter {
    this.out.length = 0;
    return this.out;
  }

  end(): void {
    const { out, views } = this;
    if (this.viewed !== out.bytes) views.length = 0;
    this.viewed = out.bytes;
    this.bytes = views[out.length] ??= out.written();
  }
}
