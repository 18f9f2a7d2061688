import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import {
  after,
  type Cancel,
  checkKeys,
  checkPositive,
  invalid,
  orNothing,
  reasonOf,
  report,
  type Spool,
} from "@spanlog/core/internal";
import type { SpoolOptions } from "../platform.ts";
import { endedOwnerName, HEARTBEAT_MS, hasEnded, isGone, newOwnerName, OWNER_NAME, randomHex } from "./owner.ts";
import { decodeSegment, encodeSegment, SEGMENT_NAME, segmentName } from "./segment.ts";

const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;
/** The least that a file takes on disk, however short it is. */
const DISK_BLOCK_BYTES = 4096;
const UNFINISHED = "unfinished.tmp";

const diskBytes = (length: number): number => Math.max(length, DISK_BLOCK_BYTES);
const idOf = (segment: string): string => segment.slice(0, segment.lastIndexOf("-"));
const countOf = (segment: string): number => Number(SEGMENT_NAME.exec(segment)?.[1]);

/** Keeps each batch as one file. A file changes hands by a rename, which only one process can win. */
export class DiskSpool implements Spool<Uint8Array> {
  private readonly directory: string;
  private readonly maxBytes: number;
  private readonly owner = newOwnerName();
  private readonly folder: string;
  private readonly sizes = new Map<string, number>();
  private readonly released: string[] = [];
  private ownBytes = 0;
  private othersBytes = 0;
  private lastStamp = 0;
  private cancelHeartbeat: Cancel | undefined;

  constructor(options: SpoolOptions) {
    checkKeys("spool", options, ["directory", "maxBytes"]);
    const { directory } = options;
    if (typeof directory !== "string" || directory === "")
      invalid("spool.directory", directory, "the path of a folder");
    this.directory = resolve(directory);
    this.folder = join(this.directory, this.owner);
    this.maxBytes = checkPositive("spool.maxBytes", options.maxBytes) ?? DEFAULT_MAX_BYTES;
  }

  save(body: Uint8Array, count: number, replaced?: string): string | undefined {
    const file = encodeSegment(body);
    const growth = diskBytes(file.length) - (this.sizes.get(replaced ?? "") ?? 0);
    if (this.ownBytes + this.othersBytes + growth > this.maxBytes) return this.degrade("it has reached spool.maxBytes");
    const segment = segmentName(replaced ? idOf(replaced) : this.newId(), count);
    const unfinished = join(this.folder, UNFINISHED);
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeFileSync(unfinished, file, { mode: 0o600 });
      renameSync(unfinished, join(this.folder, segment));
    } catch (error) {
      orNothing(() => rmSync(unfinished));
      return this.degrade(reasonOf(error));
    }
    if (replaced) this.remove(replaced);
    this.track(segment, file.length);
    return segment;
  }

  load(segment: string): { body: Uint8Array; isWhole: boolean } | undefined {
    try {
      return decodeSegment(readFileSync(join(this.folder, segment)));
    } catch (error) {
      // Any other failure may pass, and says nothing of what the file holds.
      return isGone(error) ? decodeSegment(Buffer.alloc(0)) : undefined;
    }
  }

  remove(segment: string): void {
    orNothing(() => rmSync(join(this.folder, segment)));
    this.ownBytes -= this.sizes.get(segment) ?? 0;
    this.sizes.delete(segment);
  }

  adopt(take: (segment: string, count: number) => void): void {
    const now = new Date();
    orNothing(() => utimesSync(this.folder, now, now));
    this.othersBytes = 0;
    const owners = orNothing(() => readdirSync(this.directory))?.filter((name) => OWNER_NAME.test(name)) ?? [];
    const segments = owners.flatMap((name) => (name === this.owner ? [] : (orNothing(() => this.visit(name)) ?? [])));
    for (const segment of segments.sort()) take(segment, countOf(segment));
    this.cancelHeartbeat = after(HEARTBEAT_MS, () => this.adopt(take));
  }

  close(): void {
    this.cancelHeartbeat?.();
  }

  release(): void {
    if (this.sizes.size === 0) {
      orNothing(() => rmdirSync(this.folder));
      return;
    }
    const ended = join(this.directory, endedOwnerName());
    orNothing(() => {
      renameSync(this.folder, ended);
      this.released.push(ended);
    });
  }

  reclaim(): void {
    // One by one, as any other process may be taking them too.
    for (const folder of this.released.splice(0)) {
      orNothing(() => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
      for (const name of this.sizes.keys()) orNothing(() => renameSync(join(folder, name), join(this.folder, name)));
      orNothing(() => rmdirSync(folder));
    }
  }

  /** Takes over another owner's segments if it has ended, and otherwise adds up their size. */
  private visit(owner: string): string[] {
    const folder = join(this.directory, owner);
    const isAbandoned = hasEnded(owner, statSync(folder).mtimeMs);
    const segments = readdirSync(folder).filter((name) => SEGMENT_NAME.test(name));
    const sizeOf = (segment: string): number => orNothing(() => statSync(join(folder, segment)).size) ?? 0;
    if (!isAbandoned) {
      for (const segment of segments) this.othersBytes += diskBytes(sizeOf(segment));
      return [];
    }
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    // A process killed as it replaced a segment leaves both, and the larger holds all that the smaller does.
    const largest = new Map(segments.sort((a, b) => countOf(a) - countOf(b)).map((name) => [idOf(name), name]));
    const outdated = segments.filter((segment) => largest.get(idOf(segment)) !== segment);
    for (const name of [UNFINISHED, ...outdated]) orNothing(() => rmSync(join(folder, name)));
    const taken = [...largest.values()].filter((segment) =>
      orNothing(() => {
        const size = sizeOf(segment);
        renameSync(join(folder, segment), join(this.folder, segment));
        this.track(segment, size);
        return true;
      }),
    );
    orNothing(() => rmdirSync(folder));
    return taken;
  }

  private track(segment: string, length: number): void {
    this.sizes.set(segment, diskBytes(length));
    this.ownBytes += diskBytes(length);
  }

  private newId(): string {
    this.lastStamp = Math.max(Date.now(), this.lastStamp + 1);
    return `${String(this.lastStamp).padStart(15, "0")}-${randomHex()}`;
  }

  private degrade(why: string): undefined {
    report(
      `spool ${this.directory}`,
      `the spool in ${this.directory} takes no more, so records wait in memory: ${why}`,
    );
  }
}
