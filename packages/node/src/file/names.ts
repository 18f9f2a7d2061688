import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, parse } from "node:path";

/** A file that was rotated out of a log's path. */
export interface RotatedFile {
  /** Its uncompressed name, which exists only if `isPlain`. */
  readonly path: string;
  /** When it ended. No two files of one path share it, and it gives their order. */
  readonly time: number;
  isPlain: boolean;
}

export const GZIP = ".gz";

const STAMP = /^(\d{4}-\d\d-\d\d)T(\d\d)-(\d\d)-(\d\d\.\d{3})(?:Z|([+-]\d\d)(\d\d))$/;

/** Local time, so that a day's file bears that day, with the offset, so that a repeated hour is unambiguous. */
function stampOf(time: number): string {
  const offset = -Math.round(new Date(time).getTimezoneOffset());
  const local = new Date(time + offset * 60_000).toISOString().slice(0, -1).replaceAll(":", "-");
  const distance = new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16).replace(":", "");
  return local + (offset === 0 ? "Z" : (offset < 0 ? "-" : "+") + distance);
}

/** The time in the stamp of a rotated name, or NaN. */
export function timeOfStamp(stamp: string): number {
  const [, day, hour, minute, second, offsetHours, offsetMinutes] = STAMP.exec(stamp) ?? [];
  const zone = offsetHours ? `${offsetHours}:${offsetMinutes}` : "Z";
  return day ? Date.parse(`${day}T${hour}:${minute}:${second}${zone}`) : Number.NaN;
}

/** What `app.log` is called once it has ended at `time`: `app.2026-03-01T23-59-59.999+0100.log`. */
export function rotatedPath(path: string, time: number): string {
  const { dir, name, ext } = parse(path);
  return join(dir, `${name}.${stampOf(time)}${ext}`);
}

/** A hidden file beside `path` for work in progress, which no log shipper's `*.log` matches. */
export function workPath(path: string, purpose: "rotating" | "compressing"): string {
  return join(dirname(path), `.${basename(path)}.${purpose}`);
}

/** The regular files named exactly as `rotatedPath` names them, gzipped or not, oldest first. */
export function rotatedFiles(path: string): RotatedFile[] {
  const { dir, name, ext } = parse(path);
  const found = new Map<string, RotatedFile>();
  for (const item of readdirSync(dir || ".", { withFileTypes: true })) {
    if (!item.isFile() || !item.name.startsWith(`${name}.`)) continue;
    for (const ending of [ext, ext + GZIP]) {
      if (!item.name.endsWith(ending)) continue;
      const stamp = item.name.slice(name.length + 1, item.name.length - ending.length);
      const time = timeOfStamp(stamp);
      if (Number.isNaN(time)) continue;
      const file = found.get(stamp) ?? { path: join(dir, `${name}.${stamp}${ext}`), time, isPlain: false };
      file.isPlain ||= ending === ext;
      found.set(stamp, file);
    }
  }
  return [...found.values()].sort((a, b) => a.time - b.time);
}

/**
 * The existing files of one `fileSink` path, oldest first: rotated ones, gzipped (`.gz`) or not, then the live one.
 * A file that is being compressed is listed once. A missing folder gives an empty list.
 */
export function logFileSet(path: string): string[] {
  if (!existsSync(dirname(path))) return [];
  const rotated = rotatedFiles(path).map((file) => (file.isPlain ? file.path : file.path + GZIP));
  return existsSync(path) ? [...rotated, path] : rotated;
}
