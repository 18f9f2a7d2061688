// From the paths that a user gives to the logs that they stand for.
import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { monotonicNow } from "@spanlog/core/internal";
import { GZIP } from "@spanlog/node/internal";
import type { Reading } from "../types.ts";
import { Folder } from "./folder.ts";
import { isLogName, rotationOf, unpackedName, withoutGzip } from "./names.ts";
import { type Family, type FileSet, familyOf, filesOf, inOrder } from "./sets.ts";

const MAX_NAMED = 100;
const LOOK_AGAIN_MS = 1000;
/** The hidden files in which `fileSink` works. */
const WORK_FILE = /^\..+\.(rotating|compressing)$/;

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

const listed = (names: readonly string[]): string =>
  names.slice(0, MAX_NAMED).join(", ") + (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "");

const keyOf = (file: string): string => resolve(withoutGzip(file));

/** The name from which all of a file's marks are gone. */
function rootOf(name: string): string {
  const base = rotationOf(name)?.base;
  return base === undefined ? name : rootOf(base);
}

/** A folder stands for the logs in it, and a live file brings its rotated files unless `rotated` is false. */
export class LogFinder {
  private readonly reading: Reading;
  private readonly rotated: boolean;
  private readonly wholeFolders: string[];
  private readonly files: string[];
  private readonly given: Set<string>;
  private readonly folders = new Map<string, Folder>();
  private readonly found = new Set<string>();
  private readonly told = new Set<string>();
  /** The rotated files that some set already reads. */
  private older = new Set<string>();
  private lookedAt = monotonicNow();

  constructor(paths: readonly string[], rotated: boolean, reading: Reading) {
    this.reading = reading;
    this.rotated = rotated;
    this.given = new Set(paths.map((path) => resolve(path)));
    const folders = new Set(paths.filter(isFolder));
    this.wholeFolders = [...folders];
    this.files = paths.filter((path) => !folders.has(path));
  }

  /** The logs, each once. Whatever lies beside them and is not read is told. */
  find(): FileSet[] {
    const sets = this.wholeFolders.flatMap((path) => this.logsIn(path));
    for (const path of this.wholeFolders) this.tellOfRest(path);
    const named = this.files.filter((path) => this.bringsRotated(path)).flatMap((path) => this.logsOf(path));
    // `app-2026-03-01.log` may be named beside the `app.log` that brings it, as by a shell's glob.
    const whole = [...sets, ...named];
    const older = new Set(
      whole
        .flatMap((set) => (set.files ? [] : filesOf(set).filter((file) => keyOf(file) !== keyOf(set.path))))
        .map(keyOf),
    );
    const logs = this.unseen(whole.filter(({ path }) => !older.has(keyOf(path))));
    const singles = this.singleFiles(new Set([...older, ...this.found]));
    this.older = older;
    return [...logs, ...singles];
  }

  /** The logs that have begun since the last look. */
  findNew(): FileSet[] {
    if (monotonicNow() - this.lookedAt < LOOK_AGAIN_MS) return [];
    this.lookedAt = monotonicNow();
    for (const folder of this.folders.values()) folder.current();
    const named = this.files.filter((path) => this.bringsRotated(path)).flatMap((path) => this.logsOf(path));
    const sets = [...this.wholeFolders.flatMap((path) => this.logsIn(path)), ...named];
    return this.unseen(sets.filter((set) => !this.older.has(keyOf(set.path)) && !this.wasRenamed(set)));
  }

  /** While the live file of a followed log is away, the file that it became looks like a new log. */
  private wasRenamed({ path, folder }: FileSet): boolean {
    const base = rotationOf(basename(path))?.base;
    return base !== undefined && this.found.has(resolve(folder.path, base)) && !folder.listing.fileOf(base);
  }

  private unseen(sets: FileSet[]): FileSet[] {
    return sets.filter(({ path }) => this.found.size < this.found.add(resolve(path)).size);
  }

  private folderAt(path: string): Folder {
    const folder = this.folders.get(resolve(path)) ?? new Folder(path);
    this.folders.set(resolve(path), folder);
    return folder;
  }

  /** A link, as in Kubernetes' `/var/log/containers`, has its rotated files beside the file that it leads to. */
  private familyAt(folder: Folder, path: string): Family {
    const { follow } = this.reading;
    const target = folder.listing.targets.get(basename(path));
    if (target !== undefined && folder.listing.membersOf(basename(path)).length === 0) {
      const home = this.folderAt(dirname(target));
      if (home.listing.membersOf(basename(target)).length > 0)
        return { sets: familyOf(home, target, follow).sets.map((set) => ({ ...set, link: path })), namesakes: [] };
    }
    return familyOf(folder, path, follow);
  }

  private logsIn(path: string): FileSet[] {
    const folder = this.folderAt(path);
    const logs = [...folder.listing.files].filter((name) => isLogName(name) && unpackedName(name) === undefined);
    const setsOf = (name: string): FileSet[] => {
      const { sets, namesakes } = this.familyAt(folder, join(folder.path, name));
      return [...sets, ...namesakes.flatMap(setsOf)];
    };
    return [...new Set(logs.map((name) => rootOf(withoutGzip(name))))].sort().flatMap(setsOf);
  }

  private bringsRotated(path: string): boolean {
    const name = basename(path);
    const mark = rotationOf(name)?.mark;
    return this.rotated && name === withoutGzip(name) && mark !== "own" && mark !== "ending";
  }

  private logsOf(path: string): FileSet[] {
    const folder = this.folderAt(dirname(path));
    const { sets, namesakes } = this.familyAt(folder, path);
    if (sets.length > 0) this.tellOfNamesakes(path, namesakes);
    for (const name of folder.listing.packedOf(basename(path))) this.tellOfPacked(join(folder.path, name));
    // pino-roll writes `app.1.log` when it is told to write `app.log`.
    return sets.length > 0 ? sets : namesakes.flatMap((name) => this.logsOf(join(folder.path, name)));
  }

  /** The files that were named without their log, such as `app.log.2.gz`. */
  private singleFiles(covered: Set<string>): FileSet[] {
    const sets = new Map<string, FileSet & { files: string[] }>();
    for (const file of this.files.filter((path) => !this.bringsRotated(path))) {
      if (covered.has(keyOf(file))) continue;
      const folder = this.folderAt(dirname(file));
      const name = withoutGzip(basename(file));
      const rotation = rotationOf(name);
      const path = join(folder.path, rotation?.mark === "own" || rotation?.mark === "ending" ? rotation.base : name);
      const set = sets.get(path) ?? { path, folder, files: [] };
      set.files.push(join(folder.path, basename(file)));
      sets.set(path, set);
    }
    return [...sets.values()].flatMap(inOrder);
  }

  private tellOfNamesakes(path: string, names: readonly string[]): void {
    const folder = dirname(path);
    const isGiven = (name: string): boolean =>
      [name, name + GZIP].some((file) => this.given.has(resolve(folder, file)));
    const unread = this.given.has(resolve(folder)) ? [] : names.filter((name) => !isGiven(name));
    if (unread.length === 0 || this.told.size === this.told.add(resolve(path)).size) return;
    const note = `not read, as they may be another writer's: ${listed(unread)}; name them to read them`;
    this.reading.complain(path, undefined, note, "note");
  }

  private tellOfPacked(path: string): void {
    if (this.told.size === this.told.add(resolve(path)).size) return;
    this.reading.complain(path, undefined, "no records were read: only gzip is unpacked, so unpack it first", "format");
  }

  private tellOfRest(path: string): void {
    const { listing } = this.folderAt(path);
    if (this.told.size === this.told.add(resolve(path)).size) return;
    const rest: string[] = [];
    let hasLogs = false;
    for (const { name } of listing.entries) {
      const unpacked = unpackedName(name);
      const isLog =
        listing.files.has(name) && isLogName(unpacked ?? name) && (unpacked === undefined || /[.\d]/.test(unpacked));
      hasLogs ||= isLog && unpacked === undefined;
      if (this.given.has(resolve(path, name)) || listing.aliases.has(name) || WORK_FILE.test(name)) continue;
      if (!isLog) rest.push(isFolder(join(path, name)) ? `${name}/` : name);
      else if (unpacked !== undefined) this.tellOfPacked(join(path, name));
    }
    const advice = rest.some((name) => name.endsWith("/")) ? "name a subfolder or a file" : "name a file";
    const note = `not read: ${listed(rest)}; ${advice} to read it`;
    if (listing.error) this.reading.complain(path, undefined, listing.error);
    else if (!hasLogs)
      this.reading.complain(path, undefined, `the folder holds no log files${rest.length > 0 ? `; ${note}` : ""}`);
    else if (rest.length > 0) this.reading.complain(path, undefined, note, "note");
  }
}
