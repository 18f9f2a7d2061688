import type { DiagLogger } from "@opentelemetry/api";
import type { Level } from "@spanlog/core";
import {
  checkKeys,
  DEBUG,
  ERROR,
  INFO,
  isInsideLogCall,
  monotonicNow,
  TRACE,
  viewOf,
  WARN,
} from "@spanlog/core/internal";
import { readLikeConsole } from "./arguments.ts";
import { chooseLogger, type LoggerOption } from "./logger-option.ts";
import { relay } from "./relay.ts";

const WINDOW_MS = 60_000;
const MAX_TOPICS_A_LEVEL = 100;

/** Lets each kind of message pass once a window. It gives how many it held back before one that passes. */
function createThrottle(): (message: unknown) => number | undefined {
  const topics = new Set<string>();
  let windowEnd = 0;
  let heldBack = 0;
  return (message) => {
    if (monotonicNow() >= windowEnd) {
      topics.clear();
      windowEnd = monotonicNow() + WINDOW_MS;
    }
    const topic = typeof message === "string" ? message.slice(0, 200).replace(/\d+/g, "0") : "";
    if (topics.has(topic) || topics.size >= MAX_TOPICS_A_LEVEL) {
      heldBack++;
      return undefined;
    }
    topics.add(topic);
    const count = heldBack;
    heldBack = 0;
    return count;
  };
}

/**
 * A logger for `diag.setLogger`, which writes to the logger `otel` by default. Exporting a diagnostic can cause the
 * next one, so each kind passes once a minute, and the next record of its level counts the rest in `spanlog.held_back`.
 */
export function diagLogger(options: LoggerOption = {}): DiagLogger {
  checkKeys("the options of diagLogger", options, ["logger"]);
  const base = chooseLogger(options, "otel");
  const methodFor = (level: Level) => {
    const admit = createThrottle();
    return function method(...values: unknown[]): void {
      const heldBack = base.enabled(level) ? admit(values[0]) : undefined;
      if (heldBack === undefined) return;
      const logger = heldBack > 0 ? base.with({ "spanlog.held_back": heldBack }) : base;
      const log = (): void => relay(viewOf(logger), level, method, () => readLikeConsole(values));
      // The SDK may be complaining from inside a sink, which cannot take another record until it returns.
      if (isInsideLogCall()) queueMicrotask(log);
      else log();
    };
  };
  return {
    verbose: methodFor(TRACE),
    debug: methodFor(DEBUG),
    info: methodFor(INFO),
    warn: methodFor(WARN),
    error: methodFor(ERROR),
  };
}
