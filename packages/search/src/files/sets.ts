// Which files make up each log.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { GZIP } from "@spanlog/node/internal";
import type { Folder, Listing, Member } from "./folder.ts";
import { areInOrder } from "./period.ts";

/** The files of one log, which are read one after another. */
export interface FileSet {
  /** Where its writer writes. No file need be there. */
  readonly path: string;
  readonly folder: Folder;
  /** The link by which it was found, and after which it is named. */
  readonly link?: string;
  /** The files that were asked for, oldest first; undefined for whichever there are when it is read. */
  readonly files?: string[];
  /** The numbered files beside it, such as `web1.log`, are other writers' logs. */
  readonly hasNamesakes?: boolean;
}

const pathsOf = (folder: Folder, listing: Listing, names: readonly string[]): string[] =>
  names.flatMap((name) => listing.fileOf(name) ?? []).map((file) => join(folder.path, file));

function olderFiles({ path, folder, hasNamesakes }: FileSet, listing: Listing): string[] {
  const base = basename(path);
  const members = listing.membersOf(base).filter(({ mark }) => !(hasNamesakes && mark === "number"));
  const older = pathsOf(
    folder,
    listing,
    members.map(({ name }) => name),
  );
  // A file that was gzipped by hand comes just before its successor.
  return listing.files.has(base + GZIP) ? [...older, join(folder.path, base + GZIP)] : older;
}

/** The files that a set has at this moment, oldest first. */
export function filesOf(set: FileSet): string[] {
  const { path, folder, files } = set;
  if (files) return files;
  // A rotation changes the live file, so others' changes to a busy folder need not cost a listing for each log.
  const older = olderFiles(set, folder.isAsListed(path) ? folder.listing : folder.current());
  return older.length > 0 && (!existsSync(path) || folder.listing.aliases.has(basename(path)))
    ? older
    : [...older, path];
}

/** Whether `app1.log` or `app.1.log` came after or before `app.log`, as a rotated file does, and not alongside it. */
function areRotations(folder: Folder, base: string, numbered: readonly Member[]): boolean {
  const { listing } = folder;
  if (numbered.at(-1)?.number !== 1 || !listing.fileOf(base)) return false;
  if (numbered.some(({ name }) => listing.membersOf(name).length > 0)) return false;
  const paths = pathsOf(folder, listing, [...numbered.map(({ name }) => name), base]);
  return areInOrder(paths, "last") || areInOrder(paths.toReversed(), "last");
}

/** Whether the files can be read in the order of their names, and only the one at `path` can still grow. */
function isSequence(set: FileSet, members: readonly Member[], follow: boolean): boolean {
  const { listing } = set.folder;
  if (members.every(({ mark }) => mark === "own")) return true;
  if (members.some(({ name }) => listing.membersOf(name).length > 0)) return false;
  const hasLiveFile = listing.files.has(basename(set.path));
  // Without a live file, the writer goes on in the newest dated one.
  if (follow && !hasLiveFile && members.some(({ date }) => date !== "")) return false;
  const paths = [...olderFiles(set, listing), ...(hasLiveFile ? [set.path] : [])];
  return areInOrder(paths, members.some(({ mark }) => mark === "date") ? "last" : "first");
}

/** The files of a name and of all that were rotated out of it. */
export interface Family {
  readonly sets: FileSet[];
  /** Numbered names that are logs of their own. */
  readonly namesakes: readonly string[];
}

/**
 * A rotator that renames its file gives one set. One that opens each file under a new name gives a set for each file,
 * and so do files whose records contradict their names: merging by time puts those in order.
 */
export function familyOf(folder: Folder, path: string, follow: boolean): Family {
  const { listing } = folder;
  const base = basename(path);
  const all = listing.membersOf(base);
  const numbered = all.filter(({ mark }) => mark === "number");
  const hasNamesakes = numbered.length > 0 && !areRotations(folder, base, numbered);
  const members = hasNamesakes ? all.filter(({ mark }) => mark !== "number") : all;
  const namesakes = hasNamesakes ? numbered.map(({ name }) => name).reverse() : [];
  const set = { path, folder, hasNamesakes };
  if (hasNamesakes && members.length === 0 && !listing.fileOf(base)) return { sets: [], namesakes };
  if (isSequence(set, members, follow)) return { sets: [set], namesakes };
  const own = [base + GZIP, base].filter((file) => listing.files.has(file)).map((file) => join(folder.path, file));
  const ascending = members.toSorted((a, b) => (a.date === b.date ? a.number - b.number : a.date < b.date ? -1 : 1));
  const others = ascending.flatMap(({ name }) => {
    const member = join(folder.path, name);
    const hasRotated = listing.membersOf(name).length > 0;
    return hasRotated
      ? familyOf(folder, member, follow).sets
      : { path: member, folder, files: pathsOf(folder, listing, [name]) };
  });
  return { sets: [...(own.length > 0 ? [{ path: join(path), folder, files: own }] : []), ...others], namesakes };
}

/** Puts the files that were named one by one into the order of their log, or into sets of their own if they have none. */
export function inOrder(set: FileSet & { files: string[] }): FileSet[] {
  if (set.files.length < 2) return [set];
  const ranks = new Map([...olderFiles(set, set.folder.listing), set.path].map((file, rank) => [file, rank]));
  // An unfinished gzip file has no rank, and is left out if the file that it is made from was named too.
  const named = new Set(set.files);
  const files = [...named].filter(
    (file) => ranks.has(file) || !(file.endsWith(GZIP) && named.has(file.slice(0, -GZIP.length))),
  );
  files.sort((a, b) => (ranks.get(a) ?? -1) - (ranks.get(b) ?? -1));
  const isOwn = set.folder.listing.membersOf(basename(set.path)).every(({ mark }) => mark === "own");
  if (isOwn || areInOrder(files, "first")) return [{ ...set, files }];
  return files
    .reverse()
    .map((file) => ({ ...set, path: file.endsWith(GZIP) ? file.slice(0, -GZIP.length) : file, files: [file] }));
}
