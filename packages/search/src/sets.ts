import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { GZIP, rotatedFiles } from "@spanlog/node/internal";

/** The files of one log. */
export interface FileSet {
  /** Where its writer writes. No file need be there. */
  readonly path: string;
  /** The files that were asked for, oldest first; undefined for whichever there are when it is read. */
  readonly files?: string[];
}

const OWN_STAMP = /\.\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}(?:Z|[+-]\d{4})(?=(\.[^.]*)?$)/;
/** logrotate's `app.log.2` and `app.log-20260301`. */
const LOGROTATE_ENDING = /(?:\.(\d{1,4})|-(\d{8}(?:-?\d+)?))$/;
const LOG_EXTENSIONS = ["", ".log", ".jsonl", ".ndjson", ".json", ".txt", ".out", ".err"];

const withoutGzip = (path: string): string => (path.endsWith(GZIP) ? path.slice(0, -GZIP.length) : path);

/** The path that a file was rotated out of, or its own. */
function livePath(file: string): string {
  const name = withoutGzip(basename(file));
  return join(dirname(file), name.replace(OWN_STAMP.test(name) ? OWN_STAMP : LOGROTATE_ENDING, ""));
}

function logrotated(path: string): string[] {
  const age = (file: string): number => {
    const [, number, date] = LOGROTATE_ENDING.exec(file) ?? [];
    return number ? Number(number) : date ? -Number(`0.${date.replace("-", "")}`) : -1;
  };
  const found = readdirSync(dirname(path))
    .filter((name) => name.startsWith(basename(path)) && name !== basename(path) && !OWN_STAMP.test(withoutGzip(name)))
    .map((name) => join(dirname(path), name))
    .filter((file) => livePath(file) === join(path));
  // While both forms exist, the gzipped one is unfinished.
  return found
    .filter((file) => !file.endsWith(GZIP) || !found.includes(withoutGzip(file)))
    .sort((a, b) => age(withoutGzip(b)) - age(withoutGzip(a)));
}

/** The files that `fileSink` or logrotate rotated out of a path, oldest first. */
export function olderFiles(path: string): string[] {
  try {
    return [...logrotated(path), ...rotatedFiles(path).map((file) => (file.isPlain ? file.path : file.path + GZIP))];
  } catch {
    // A folder may be missing, or allow opening a file but not listing; opening the file reports what matters.
    return [];
  }
}

/** The files that a set has at this moment, oldest first. */
export function filesOf({ path, files }: FileSet): string[] {
  if (files) return files;
  const older = olderFiles(path);
  return older.length > 0 && !existsSync(path) ? older : [...older, path];
}

/** The name of a log's writer, as far as its path tells: `logs/checkout.log` gives `checkout`. */
export function nameOf(path: string): string {
  const name = basename(livePath(path));
  return LOG_EXTENSIONS.includes(extname(name)) ? basename(name, extname(name)) : name;
}

function kindOf(path: string): "folder" | "file" | undefined {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? "folder" : stats.isFile() ? "file" : undefined;
  } catch {
    return undefined;
  }
}

function logsIn(folder: string): string[] {
  const logs = readdirSync(folder)
    .filter((name) => !name.startsWith("."))
    .map((name) => join(folder, name))
    .filter((file) => LOG_EXTENSIONS.includes(extname(livePath(file))) || livePath(file) !== withoutGzip(file))
    .filter((file) => kindOf(file) === "file");
  if (logs.length === 0) throw new Error("the folder holds no log files");
  const real = realpathSync(folder);
  // A link such as `current.log` would give its neighbour's records a second time.
  const isAlias = (file: string): boolean => {
    const target = existsSync(file) ? realpathSync(file) : file;
    return (
      dirname(target) === real && basename(target) !== basename(file) && logs.includes(join(folder, basename(target)))
    );
  };
  return [...new Set(logs.filter((file) => !isAlias(file)).map(livePath))].sort();
}

/**
 * The logs that paths name, each once. A folder stands for the logs in it, and a live file brings its rotated files
 * unless `rotated` is false.
 */
export function findSets(
  paths: readonly string[],
  rotated: boolean,
  onFailure: (path: string, error: unknown) => void,
): FileSet[] {
  const sets = new Map<string, FileSet>();
  for (const path of paths) {
    const live = livePath(path);
    if (kindOf(path) === "folder") {
      try {
        for (const log of logsIn(path)) sets.set(resolve(log), { path: log });
      } catch (error) {
        onFailure(path, error);
      }
    } else if (rotated && live === join(path)) sets.set(resolve(live), { path });
    else {
      const set = sets.get(resolve(live)) ?? { path: live, files: [] };
      if (!set.files?.includes(join(path))) set.files?.push(join(path));
      sets.set(resolve(live), set);
    }
  }
  for (const { path, files } of sets.values()) {
    const order = files && files.length > 1 ? [...olderFiles(path), path] : [];
    files?.sort((a, b) => order.indexOf(a) - order.indexOf(b));
  }
  return [...sets.values()];
}
