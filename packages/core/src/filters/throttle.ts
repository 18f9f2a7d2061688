import type { Span } from "@opentelemetry/api";
import { after, type Cancel } from "../base/clock.ts";
import { checkKeys, checkPositive, checkType, invalid } from "../base/options.ts";
import { type Detached, detach } from "../record/detach.ts";
import { type Entry, recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { spanOf, withSpan } from "../record/trace-ids.ts";
import { reasonOf, report } from "../report.ts";
import { valueText } from "../values/json-value.ts";
import { ownCopy } from "../values/text.ts";
import { withMark } from "./mark.ts";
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

interface HeldBack extends Detached {
  /** For the span's events. Held weakly, because a span can keep its whole request alive. */
  readonly span: WeakRef<Span> | undefined;
  readonly next: Next;
}

interface Window {
  readonly endsAt: number;
  passed: number;
  heldBack: number;
  last?: HeldBack;
  cancel?: Cancel;
}

/** Beyond either bound, the oldest window ends early. */
const MAX_WINDOWS = 1000;
const MAX_BYTES = 4 * 1024 * 1024;

function throttle(limit: number, options: CollapseOptions, defaultKey: (record: LogRecord) => string): Filter {
  const windowMs = checkPositive("windowMs", options.windowMs) ?? 1000;
  const keyOf = checkType("key", options.key, "function") ?? defaultKey;
  const windows = new Map<string, Window>();
  /** What the keys and the held records take. */
  let bytes = 0;

  function tell(window: Window): void {
    const { last, heldBack } = window;
    window.cancel?.();
    Object.assign(window, { heldBack: 0, last: undefined, cancel: undefined });
    if (!last) return;
    bytes -= last.bytes;
    const { entry } = last;
    const span = last.span?.deref();
    last.next({
      ...withMark(entry, "spanlog.held_back", heldBack),
      message: `${entry.message} (${heldBack} held back)`,
      context: span ? withSpan(entry.context, span) : entry.context,
    });
  }

  function end(key: string, window: Window): void {
    windows.delete(key);
    bytes -= 2 * key.length;
    tell(window);
  }

  function makeRoom(maxWindows: number): void {
    for (const [key, oldest] of windows) {
      if (windows.size <= maxWindows && bytes < MAX_BYTES) return;
      end(key, oldest);
    }
  }

  function holdBack(window: Window, entry: Entry, next: Next): void {
    const span = spanOf(entry.context);
    const last = { ...detach(entry), span: span && new WeakRef(span), next };
    bytes += last.bytes - (window.last?.bytes ?? 0);
    window.last = last;
    window.heldBack++;
    window.cancel ??= after(window.endsAt - entry.time, () => tell(window));
    if (bytes >= MAX_BYTES) makeRoom(MAX_WINDOWS);
  }

  function windowFor(key: string, time: number): Window {
    const open = windows.get(key);
    if (open && time < open.endsAt && time >= open.endsAt - 2 * windowMs) return open;
    if (open) end(key, open);
    makeRoom(MAX_WINDOWS - 1);
    const window = { endsAt: time + windowMs, passed: 0, heldBack: 0 };
    windows.set(ownCopy(key), window);
    bytes += 2 * key.length;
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
      if (!window || window.passed++ < limit) next(entry);
      else holdBack(window, entry, next);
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
