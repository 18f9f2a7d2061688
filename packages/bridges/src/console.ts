import type { Level, Logger } from "@spanlog/core";
import type { Stage } from "@spanlog/core/internal";
import {
  activeContext,
  addTap,
  checkKeys,
  DEBUG,
  ENTRY,
  ERROR,
  IN_SINK,
  INFO,
  isInsideLogCall,
  isWritingToConsole,
  readProperty,
  runInContext,
  TRACE,
  viewOf,
  WARN,
} from "@spanlog/core/internal";
import { isObject, readLikeConsole } from "./arguments.ts";
import { isForwarding } from "./echo.ts";
import { chooseLogger, type LoggerOption } from "./logger-option.ts";
import { relay } from "./relay.ts";

const LEVELS = { trace: TRACE, debug: DEBUG, log: INFO, info: INFO, warn: WARN, error: ERROR };

/** Marks all that sinks go on to do, after `await` too, so that their printing is not taken for a new record. */
const markSinks = (): Stage => ({
  run: (entry, next) => runInContext(activeContext().setValue(IN_SINK, true), () => next(entry)),
});

function isOwnOutput(values: unknown[]): boolean {
  const context = activeContext();
  if (isWritingToConsole() || isInsideLogCall() || context.getValue(IN_SINK) || isForwarding(context)) return true;
  return values.some((value) => isObject(value) && readProperty(value, ENTRY as never) !== undefined);
}

function replace(name: keyof typeof LEVELS, level: Level, logger: Logger): () => void {
  const original = console[name];
  let isCapturing = true;
  function captured(...values: unknown[]): void {
    if (!isCapturing || isOwnOutput(values)) {
      original.apply(console, values);
      return;
    }
    relay(viewOf(logger), level, captured, () => readLikeConsole(values));
  }
  console[name] = captured;
  return () => {
    // If other code has wrapped the method since, this one stays in its chain and passes everything on.
    isCapturing = false;
    if (console[name] === captured) console[name] = original;
  };
}

/**
 * Turns `console.log`, `info`, `debug`, `trace`, `warn` and `error` into records, of the logger `console` by default.
 * What sinks print still goes to the console. Returns a function that undoes it.
 */
export function captureConsole(options: LoggerOption = {}): () => void {
  checkKeys("the options of captureConsole", options, ["logger"]);
  const logger = chooseLogger(options, "console");
  const restores = Object.entries(LEVELS).map(([name, level]) => replace(name as keyof typeof LEVELS, level, logger));
  const removeTap = addTap(markSinks());
  return () => {
    for (const restore of restores) restore();
    removeTap();
  };
}
