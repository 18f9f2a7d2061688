import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { GZIP } from "@spanlog/node/internal";
import { isLogName, type Rotation, rotationOf, unpackedName, withoutGzip } from "./names.ts";

/** A name that bears a rotator's mark. No file need have it, if others were rotated out of it in turn. */
export interface Member extends Rotation {
  readonly name: string;
}

/** File systems stamp changes by a coarse clock, so one that follows another this soon may leave the same time. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;

function changeTime(path: string): number {
  try {
    return statSync(path).ctimeMs;
  } catch {
    return Number.NaN;
  }
}

/** Numbered files before dated ones, and a higher number before a lower, as a rotator that renames leaves them. */
function oldestFirst(a: Member, b: Member): number {
  if (a.date === b.date) return a.mark === "date" && /^\d/.test(a.name) ? a.number - b.number : b.number - a.number;
  return Number(a.mark === "own") - Number(b.mark === "own") || (a.date < b.date ? -1 : 1);
}

/** What a folder holds at one moment, indexed so that finding a log's files does not depend on how many others there are. */
export class Listing {
  readonly entries: Dirent[] = [];
  /** Why the folder could not be listed. */
  readonly error: unknown;
  /** Links such as `current.log`, which would give a neighbour's records a second time. */
  readonly aliases = new Set<string>();
  readonly files = new Set<string>();
  /** Where the other links among `files` lead. */
  readonly targets = new Map<string, string>();
  private readonly members = new Map<string, Member[]>();
  private readonly indexed = new Set<string>();
  private readonly packed = new Map<string, string[]>();

  constructor(path: string) {
    try {
      this.entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      this.error = error;
    }
    for (const entry of this.entries) {
      if (entry.isFile() || (entry.isSymbolicLink() && this.leadsToFile(path, entry.name))) this.add(entry.name);
    }
    for (const members of this.members.values()) members.sort(oldestFirst);
  }

  /** The names that are `base` with a mark, oldest first as far as names tell. */
  membersOf(base: string): readonly Member[] {
    return this.members.get(base) ?? [];
  }

  /** The file that holds a rotated name's content. While both forms exist, the gzipped one is unfinished. */
  fileOf(name: string): string | undefined {
    return this.files.has(name) ? name : this.files.has(name + GZIP) ? name + GZIP : undefined;
  }

  /** The files rotated out of `base` whose compression is not read. */
  packedOf(base: string): readonly string[] {
    return this.packed.get(base) ?? [];
  }

  private leadsToFile(folder: string, name: string): boolean {
    try {
      const target = realpathSync(join(folder, name));
      const isAlias = dirname(target) === realpathSync(folder) && isLogName(basename(target));
      if (!statSync(target).isFile()) return false;
      if (isAlias) this.aliases.add(name);
      else this.targets.set(name, target);
      return !isAlias;
    } catch {
      return false;
    }
  }

  private add(file: string): void {
    this.files.add(file);
    const unpacked = unpackedName(file);
    if (unpacked !== undefined) {
      const base = rotationOf(unpacked)?.base;
      if (base !== undefined) append(this.packed, base, file);
      return;
    }
    for (let name = withoutGzip(file); !this.indexed.has(name); ) {
      this.indexed.add(name);
      const rotation = rotationOf(name);
      if (!rotation) return;
      append(this.members, rotation.base, { ...rotation, name });
      name = rotation.base;
    }
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** A folder whose logs share one listing, which is taken again only when it may be out of date. */
export class Folder {
  readonly path: string;
  private last: Listing | undefined;
  private listedAt = 0;
  private changedAt = Number.NaN;

  constructor(path: string) {
    this.path = path;
  }

  /** The last listing, however old. */
  get listing(): Listing {
    return this.last ?? this.current();
  }

  current(): Listing {
    const changedAt = changeTime(this.path);
    if (!this.last || changedAt !== this.changedAt || !this.isSettled(Math.abs(this.listedAt - changedAt), changedAt)) {
      this.changedAt = changedAt;
      this.listedAt = Date.now();
      this.last = new Listing(this.path);
    }
    return this.last;
  }

  /** Whether a file has been neither made, renamed nor written since the last listing. */
  isAsListed(path: string): boolean {
    const changedAt = changeTime(path);
    return this.isSettled(this.listedAt - changedAt, changedAt);
  }

  private isSettled(ageMs: number, changedAt: number): boolean {
    return ageMs > (changedAt % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
  }
}
