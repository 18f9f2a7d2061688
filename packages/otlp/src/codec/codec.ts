import { type BatchEncoder, type Entry, memoryOf, Slabs } from "@spanlog/core/internal";

/** A wire format whose body is one whole request. */
export abstract class Codec implements BatchEncoder<Uint8Array> {
  abstract readonly contentType: string;
  abstract readonly size: number;
  private readonly slabs = new Slabs();

  abstract add(entry: Entry): void;
  abstract body(): Uint8Array;
  abstract clear(): void;
  abstract select(body: Uint8Array, isKept: (index: number) => boolean): { body: Uint8Array; count: number };

  keep(body: Uint8Array): Uint8Array {
    return this.slabs.copy(body);
  }

  recycle(body: Uint8Array): void {
    this.slabs.recycle(body);
  }

  sizeOf(body: Uint8Array): number {
    return memoryOf(body);
  }
}
