import { readFileSync, type Stats, statSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  after,
  announce,
  type Cancel,
  checkKeys,
  checkPositive,
  invalid,
  mayChange,
  reasonOf,
  setFileLevels,
} from "@spanlog/core/internal";
import { detectEncoding } from "../encoding.ts";
import { type FileSettings, lineAt, parseSettings, SettingsError } from "./parse.ts";
import { addRule, type Rule } from "./rules.ts";

/** The options of `watchSettings`. */
export interface WatchOptions {
  /** How often the file is read. Default 1,000. */
  intervalMs?: number;
}

/** What `watchSettings` returns. */
export interface SettingsWatcher {
  /** Stops watching, and takes the file's levels away. */
  close(): void;
}

const MAX_BYTES = 256 * 1024;

function checkFile(stats: Stats): void {
  if (!stats.isFile()) throw new Error("it is not a regular file");
  if (stats.size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024} KiB`);
}

function decode(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-32") throw new SettingsError(1, "it is UTF-32 or not text; save it as UTF-8");
  return new TextDecoder(encoding).decode(bytes);
}

function settingsIn(text: string): FileSettings {
  const settings = parseSettings(text);
  const names = [
    ...settings.levels.keys(),
    ...settings.rules.flatMap(({ logger, where }) => [logger, ...[...where].flat()]),
  ];
  // In a comment, a legacy code page does no harm.
  const garbled = names.find((name) => name.includes("\ufffd"));
  if (garbled === undefined) return settings;
  throw new SettingsError(lineAt(text, text.indexOf(garbled)), `"${garbled}" is not UTF-8; save the file as UTF-8`);
}

/**
 * Takes levels from a JSON file, `{ "level": "info", "levels": { "shop.db": "debug" } }`, now and whenever it changes.
 * They override those of `configure`, and `setLevel` overrides them. Its `rules` lower the level, for a time, of the
 * records with certain attributes. A file that is missing or broken is reported,
 * and the last good levels stay. Watching does not keep the process alive, and goes on after `lockConfiguration`.
 */
export function watchSettings(path: string | URL, options: WatchOptions = {}): SettingsWatcher {
  if (!(path instanceof URL) && (typeof path !== "string" || path === "")) invalid("path", path, "a file's path");
  checkKeys("the options of watchSettings", options, ["intervalMs"]);
  const intervalMs = checkPositive("intervalMs", options.intervalMs) ?? 1000;
  const file = path instanceof URL ? fileURLToPath(path) : resolve(path);
  if (!mayChange("watchSettings")) return { close() {} };

  const own = {};
  let isWatching = true;
  let applied: string | undefined;
  let lastFault: string | undefined;
  let announced: string | undefined;
  let cancel: Cancel;
  let ruleEnds: Cancel[] = [];

  function setRules(rules: readonly Rule[]): void {
    for (const end of ruleEnds) end();
    ruleEnds = rules.map((rule) => addRule(rule, "file"));
  }

  function apply(bytes: Uint8Array): void {
    const text = decode(bytes);
    if (text !== applied && isWatching) {
      const { levels, rules } = settingsIn(text);
      setFileLevels(own, levels);
      setRules(rules);
      applied = text;
    }
    lastFault = announced = undefined;
  }

  function fail(error: unknown, isSettled: boolean): void {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    const place = error instanceof SettingsError ? `${file}:${error.line}` : file;
    const fault = `${place}: ${isMissing ? "no such file" : reasonOf(error)}`;
    // An editor leaves the file missing or half written for a moment, so a fault counts once it is seen twice.
    if ((isSettled || fault === lastFault) && fault !== announced && isWatching) {
      announced = fault;
      announce(`${fault}; the levels stay as they are until the file is right`, error);
    }
    lastFault = fault;
  }

  // Reading by path sees what change events and time stamps miss: swapped symlinks, bind mounts, network disks.
  async function poll(): Promise<void> {
    try {
      checkFile(await stat(file));
      apply(await readFile(file));
    } catch (error) {
      fail(error, false);
    }
    if (isWatching) cancel = after(intervalMs, poll);
  }

  setFileLevels(own, new Map());
  try {
    checkFile(statSync(file));
    apply(readFileSync(file));
  } catch (error) {
    fail(error, true);
  }
  cancel = after(intervalMs, poll);
  return {
    close() {
      cancel();
      isWatching = false;
      setFileLevels(own, undefined);
      setRules([]);
    },
  };
}
