// What a file's name says of the log that it belongs to.
import { basename, dirname, extname } from "node:path";
import { GZIP, timeOfStamp } from "@spanlog/node/internal";

/**
 * How far a name can be trusted. `own` is `fileSink`'s. An `ending` follows the whole name. A `date` or a `number`
 * stands inside it, where it may as well tell concurrent writers apart.
 */
export type Mark = "own" | "ending" | "date" | "number";

/** A name that is another's with a rotator's mark. */
export interface Rotation {
  /** The name without the mark. */
  readonly base: string;
  readonly mark: Mark;
  /** Sorts as text in the order of time; empty if there is only a number. */
  readonly date: string;
  readonly number: number;
}

const LOG_EXTENSIONS = ["", ".log", ".jsonl", ".ndjson", ".json", ".logfmt", ".txt", ".out", ".err"];
const OTHER_COMPRESSION = /\.(zst|xz|bz2|zip|lz4|br|Z)$/;
/** What Docker keeps beside a container's log. */
const NOT_LOGS = ["config.v2.json", "hostconfig.json", "hostname", "hosts"];

const OWN = /^(.+)\.(\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}(?:Z|[+-]\d{4}))(\.[^.]*)?$/;
const EXTENSION = `(?<extension>${LOG_EXTENSIONS.slice(1).join("|").replaceAll(".", "\\.")})`;
const DAY = String.raw`(?:19|20)\d\d(?:[-_.]?[01]\d[-_.]?[0-3]\d|-W?\d\d)|[0-3]\d-[0-3]\d-20\d\d`;
const DATE = String.raw`(?<date>(?:${DAY})(?:[-_T:]?\d\d){0,6}(?:(?<=T.{8})\.\d{3})?Z?|1\d{9}(?:\d{3})?)`;
const NUMBER = String.raw`(?<number>\d{1,5})`;

/** Tried in this order. */
const PATTERNS = (
  [
    // app.log-20260301, 0.log.20260301-101532, app.log.2026-03-01.1: logrotate, Kubernetes, log4js, Python
    ["ending", String.raw`(?<stem>.+?\.[a-z]+)[-._]${DATE}(?:[.-]${NUMBER})?`],
    ["ending", `(?<stem>[^.]+?)[-._]${DATE}(?:[.-]${NUMBER})?`],
    // app.log.2: logrotate, Docker, bunyan, LogTape and most others
    ["ending", String.raw`(?<stem>.+)\.${NUMBER}`],
    // app-2026-03-01.log, app.2026-03-01.1.log: winston-daily-rotate-file, pino-roll, pm2-logrotate, lumberjack
    ["date", String.raw`(?<stem>.+?)(?:__|[-._])${DATE}(?:\.${NUMBER})?${EXTENSION}`],
    // 20260301-1015-01-app.log: rotating-file-stream
    ["date", String.raw`(?<date>\d{8}-\d{4})-${NUMBER}-(?<stem>.+)`],
    // app.1.log, app1.log: pino-roll, log4js, logrotate with `extension`; winston
    ["number", String.raw`(?<stem>.+)\.${NUMBER}${EXTENSION}`],
    ["number", String.raw`(?<stem>.*[^\d._-])${NUMBER}${EXTENSION}`],
  ] satisfies [Mark, string][]
).map(([mark, pattern]) => ({ mark, pattern: new RegExp(`^${pattern}$`) }));

export const withoutGzip = (name: string): string => (name.endsWith(GZIP) ? name.slice(0, -GZIP.length) : name);

/** The name that a file had before it was compressed in a way that is not read; otherwise undefined. */
export const unpackedName = (name: string): string | undefined =>
  OTHER_COMPRESSION.test(name) ? name.replace(OTHER_COMPRESSION, "") : undefined;

/** The rotator's mark in a name that has no `.gz`. */
export function rotationOf(name: string): Rotation | undefined {
  if (!/\d/.test(name)) return undefined;
  const [, stem, stamp = "", extension = ""] = OWN.exec(name) ?? [];
  const time = timeOfStamp(stamp);
  if (!Number.isNaN(time))
    return { base: stem + extension, mark: "own", date: String(time).padStart(15, "0"), number: 0 };
  for (const { mark, pattern } of PATTERNS) {
    const parts = pattern.exec(name)?.groups;
    if (!parts) continue;
    const date = parts.date?.replace(/\D/g, "") ?? "";
    return { base: parts.stem + (parts.extension ?? ""), mark, date, number: Number(parts.number ?? 0) };
  }
  return undefined;
}

/** Whether a file in a folder is taken for a log. */
export function isLogName(name: string): boolean {
  if (name.startsWith(".") || NOT_LOGS.includes(name)) return false;
  const plain = withoutGzip(name);
  const mark = rotationOf(plain)?.mark;
  return LOG_EXTENSIONS.includes(extname(plain)) || mark === "own" || mark === "ending";
}

/** The name of a log's writer, as far as its path tells: `logs/checkout.log` gives `checkout`. */
export function nameOf(path: string): string {
  let name = withoutGzip(basename(path));
  for (let found = rotationOf(name); found && found.mark !== "number"; found = rotationOf(name)) name = found.base;
  if (LOG_EXTENSIONS.includes(extname(name))) name = basename(name, extname(name));
  // Kubernetes names a folder after the container, and its files after the restarts.
  if (/^\d{1,4}$/.test(name) && /(^|[\\/])[^\\/]+_[^\\/]+_[\da-f-]{32,36}[\\/][^\\/]+$/.test(dirname(path)))
    return basename(dirname(path));
  return name.replace(/^([\da-f]{12})[\da-f]{52}-json$/, "$1");
}
