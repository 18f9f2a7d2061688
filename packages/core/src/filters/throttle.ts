import { after, type Cancel } from "../base/clock.ts";
import { checkKeys, checkPositive, checkType, invalid } from "../base/options.ts";
import { detach } from "../record/detach.ts";
import { type Entry, recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { reasonOf, report } from "../report.ts";
import { valueText } from "../values/json-value.ts";
import { ownCopy } from "../values/text.ts";
import { withCount } from "./annotate.ts";
import { defineFilter, type Filter, type Next } from "./stage.ts";

/** The options of `collapseDuplicates`. */
export interface CollapseOptions {
  /** How long a window lasts, from its first record. Default 1,000. */
  windowMs?: number;
  /** Records with the same key share a window. One whose key is undefined always passes. */
  key?: (record: LogRecord) => string | undefined;
}

/** The options of `rateLimit`. */
export interface RateLimitOptions extends CollapseOptions {
  /** How many records of one key pass in a window. */
  limit: number;
}

interface Window {
  readonly endsAt: number;
  passed: number;
  heldBack: number;
  last?: { readonly entry: Entry; readonly next: Next };
  cancel?: Cancel;
}

/** Beyond either bound, the oldest window ends early. */
const MAX_WINDOWS = 1000;
const MAX_KEY_CHARACTERS = 4 * 1024 * 1024;

function throttle(limit: number, options: CollapseOptions, defaultKey: (record: LogRecord) => string): Filter {
  const windowMs = checkPositive("windowMs", options.windowMs) ?? 1000;
  const keyOf = checkType("key", options.key, "function") ?? defaultKey;
  const windows = new Map<string, Window>();
  let keyCharacters = 0;

  function tell(window: Window): void {
    const { last, heldBack } = window;
    window.cancel?.();
    Object.assign(window, { heldBack: 0, last: undefined, cancel: undefined });
    if (!last) return;
    const message = `${last.entry.message} (${heldBack} held back)`;
    last.next({ ...withCount(last.entry, "spanlog.held_back", heldBack), message });
  }

  function end(key: string, window: Window): void {
    windows.delete(key);
    keyCharacters -= key.length;
    tell(window);
  }

  function windowFor(key: string, time: number): Window {
    const open = windows.get(key);
    if (open && time < open.endsAt && time >= open.endsAt - 2 * windowMs) return open;
    if (open) end(key, open);
    for (const [oldestKey, oldest] of windows) {
      if (windows.size < MAX_WINDOWS && keyCharacters < MAX_KEY_CHARACTERS) break;
      end(oldestKey, oldest);
    }
    const window = { endsAt: time + windowMs, passed: 0, heldBack: 0 };
    windows.set(ownCopy(key), window);
    keyCharacters += key.length;
    return window;
  }

  function readKey(entry: Entry): string | undefined {
    try {
      const key = keyOf(recordOf(entry));
      return key === undefined ? undefined : String(key);
    } catch (error) {
      report("filter key", `a filter's key function threw, so the record passed: ${reasonOf(error)}`, error);
      return undefined;
    }
  }

  return defineFilter({
    run(entry, next) {
      const key = readKey(entry);
      const window = key === undefined ? undefined : windowFor(key, entry.time);
      if (!window || window.passed++ < limit) return next(entry);
      window.heldBack++;
      // Its context stays, for the span's events, and is let go within the window.
      window.last = { entry: { ...detach(entry).entry, context: entry.context }, next };
      window.cancel ??= after(window.endsAt - entry.time, () => tell(window));
    },
    flush: () => windows.forEach(tell),
  });
}

const callSite = ({ logger, level, message }: LogRecord): string => `${logger}\0${level}\0${message}`;

/**
 * Passes the first of identical records in a window: the same logger, level, message and attributes. When the window
 * ends, or at a flush, the last one follows with the number held back in `spanlog.held_back`.
 */
export function collapseDuplicates(options: CollapseOptions = {}): Filter {
  checkKeys("the options of collapseDuplicates", options, ["windowMs", "key"]);
  return throttle(1, options, (record) => `${callSite(record)}\0${valueText(record.attributes)}`);
}

/**
 * Passes `limit` records a window for each key, which by default is the logger, level and message. When the window
 * ends, or at a flush, the last one follows with the number held back in `spanlog.held_back`.
 */
export function rateLimit(options: RateLimitOptions): Filter {
  checkKeys("the options of rateLimit", options, ["limit", "windowMs", "key"]);
  const limit = checkPositive("limit", options.limit) ?? invalid("limit", undefined, "a number above 0");
  return throttle(limit, options, callSite);
}
