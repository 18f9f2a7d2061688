import { lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Format, Sink, SinkOptions } from "@spanlog/core";
import {
  checkChoice,
  checkKeys,
  checkPositive,
  checkType,
  type DeliveryPlan,
  type Entry,
  type FormatInput,
  type Frames,
  invalid,
  limitLines,
  queuedSink,
  reasonOf,
  report,
  resolveFormat,
  SINK_OPTIONS,
} from "@spanlog/core/internal";
import { checkWhole } from "../check-whole.ts";
import { linePlan } from "../line-plan.ts";
import { mayPass } from "../passing-fault.ts";
import { Housekeeper, type Retention } from "./housekeeper.ts";
import { type Period, periodEnd } from "./periods.ts";
import { codeOf } from "./work-file.ts";
import { FileWriter, fileTime, type WriterSettings } from "./writer.ts";

/** The options of `fileSink`. Without `maxBytes` or `every` it never rotates, and by default it deletes nothing. */
export interface FileSinkOptions extends SinkOptions {
  /** The live file. Rotated files go beside it, and missing folders are created. */
  path: string | URL;
  /** Default `json`. */
  format?: FormatInput;
  /** Shortens a record whose line would take more bytes than this. By default only `gcp` has a bound. */
  maxLineBytes?: number;
  /** Rotates before a record would take the file past this size. */
  maxBytes?: number;
  /** Rotates at the first record of a new local day or hour. */
  every?: "day" | "hour";
  /** How many rotated files to keep beside the live one. */
  maxFiles?: number;
  /** Deletes a rotated file this long after it ended. */
  maxAgeDays?: number;
  /** Gzips rotated files in the background. */
  compress?: boolean;
  /** The permissions of new files, less the umask. Default `0o600`. */
  mode?: number;
  /**
   * Writes each record before the log call returns. By default only fatal records and a turn's first four errors are,
   * and the rest at the end of the turn.
   */
  sync?: boolean;
}

type Settings = WriterSettings & Retention & { readonly format: Format; readonly sync: boolean };

const KEYS = [
  "path",
  "format",
  "maxLineBytes",
  "maxBytes",
  "every",
  "maxFiles",
  "maxAgeDays",
  "compress",
  "mode",
  "sync",
];
/** A storm of errors, which comes when a service is least able to afford it, must not cost two system calls each. */
const URGENT_ERRORS_A_TURN = 4;
const A_PATH = "the path of a file";

/** Rotating a symbolic link would move the link and leave the records, so a link to a file stands for that file. */
function followLink(path: string): string {
  try {
    if (!lstatSync(path).isSymbolicLink()) return path;
    const target = statSync(path, { throwIfNoEntry: false });
    if (!target) return followLink(resolve(realpathSync(dirname(path)), readlinkSync(path)));
    return target.isFile() ? realpathSync(path) : path;
  } catch {
    return path;
  }
}

function settingsOf(options: FileSinkOptions): Settings {
  const given =
    options.path instanceof URL && options.path.protocol === "file:" ? fileURLToPath(options.path) : options.path;
  if (typeof given !== "string" || !/^[^\0]*[^\0/\\]$/.test(given)) invalid("path", given, A_PATH);
  const maxBytes = checkPositive("maxBytes", options.maxBytes) ?? Infinity;
  const every = checkChoice("every", options.every, ["day", "hour"]);
  const mode = checkWhole("mode", options.mode, 0) ?? 0o600;
  if (mode > 0o777 || (mode & 0o600) !== 0o600) invalid("mode", mode, "permissions from 0o600 to 0o777, such as 0o640");
  return {
    // Resolved now, so that a later change of directory does not move the log.
    path: maxBytes < Infinity || every ? followLink(resolve(given)) : resolve(given),
    format: limitLines(resolveFormat(options.format ?? "json"), options.maxLineBytes),
    maxBytes,
    every,
    maxFiles: checkWhole("maxFiles", options.maxFiles, 1) ?? Infinity,
    maxAgeDays: checkPositive("maxAgeDays", options.maxAgeDays) ?? Infinity,
    compress: checkType("compress", options.compress, "boolean") ?? false,
    mode,
    sync: checkType("sync", options.sync, "boolean") ?? false,
  };
}

/** A path that can never work throws. A full disk or a missing permission may pass, and must not stop a service. */
function openAtStart(writer: FileWriter, path: string): void {
  try {
    writer.open();
  } catch (error) {
    const code = codeOf(error) ?? "";
    if (["EISDIR", "ENOTDIR", "ENAMETOOLONG", "ELOOP"].includes(code)) invalid("path", path, `${A_PATH} (${code})`);
    if (mayPass(error)) return;
    report(`open ${path}`, `cannot open ${path} (${reasonOf(error)}); records are dropped until it can be`, error);
  }
}

/** Says of each record whether it is of a later period than the ones before it, or of an earlier one. */
function periodWatch(every: Period): (entry: Entry) => boolean {
  let [since, end] = [0, 0];
  return ({ time }) => {
    if (time >= since && time < end) return false;
    const before = end;
    since = fileTime(time);
    end = periodEnd(every, since);
    return end !== before;
  };
}

function planFor(settings: Settings): DeliveryPlan<Frames> {
  const { path, format, sync, every } = settings;
  const housekeeper = new Housekeeper(settings);
  const transport = new FileWriter(settings, housekeeper);
  openAtStart(transport, path);
  housekeeper.tidy();
  const beginsBatch = every && periodWatch(every);
  return {
    ...linePlan(format, sync, URGENT_ERRORS_A_TURN),
    transport,
    beginsBatch,
    tooSlow: `${path} did not take them in time`,
  };
}

/**
 * Appends records to a file, with optional rotation, retention and compression. Several processes may share one path,
 * and logrotate may move or truncate it. Records wait through a passing fault; on a full disk they are counted as dropped.
 */
export function fileSink(options: FileSinkOptions): Sink {
  checkKeys("the options of fileSink", options, [...KEYS, ...SINK_OPTIONS]);
  const settings = settingsOf(options);
  return queuedSink("file", options, (engine) => engine(planFor(settings)));
}
