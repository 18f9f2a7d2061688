import { type Detached, detach } from "../../record/detach.ts";
import type { Entry } from "../../record/entry.ts";
import type { BatchEncoder } from "./plan.ts";

/** Records as they were captured, each with its weight. */
export type Entries = readonly Detached[];

/** Batches for a destination that takes records, and not bytes. */
export class EntryEncoder implements BatchEncoder<Entries> {
  size = 0;
  private entries: Detached[] = [];

  add(entry: Entry): void {
    const detached = detach(entry);
    this.entries[this.entries.length] = detached;
    this.size += detached.bytes;
  }

  body(): Entries {
    return this.entries;
  }

  clear(): void {
    this.entries = [];
    this.size = 0;
  }

  keep(body: Entries): Entries {
    return body;
  }

  sizeOf(body: Entries): number {
    return body.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  select(whole: Entries, isKept: (index: number) => boolean): { body: Entries; count: number } {
    const body = whole.filter((_, index) => isKept(index));
    return { body, count: body.length };
  }
}
