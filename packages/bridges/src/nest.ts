import { type Level, setLevel } from "@spanlog/core";
import { checkKeys, DEBUG, ERROR, FATAL, INFO, OFF, TRACE, viewOf, WARN } from "@spanlog/core/internal";
import { maskLikeError, readLoosely } from "./arguments.ts";
import { chooseLogger, type LoggerOption } from "./logger-option.ts";
import { type Call, relay } from "./relay.ts";
import { reviveError } from "./revive.ts";

const LEVELS = { verbose: TRACE, debug: DEBUG, log: INFO, warn: WARN, error: ERROR, fatal: FATAL };
type NestLevel = keyof typeof LEVELS;

/** A NestJS `LoggerService`. */
export interface NestLogger extends Record<NestLevel, (message: unknown, ...rest: unknown[]) => void> {
  /** Sets the logger's level to the lowest of these. */
  setLogLevels(levels: readonly NestLevel[]): void;
}

const isStack = (value: unknown): value is string => typeof value === "string" && /\n[ \t]+at /.test(value);

function translate(message: unknown, rest: unknown[]): Call {
  // Nest fills the place of a missing stack with undefined.
  const given = rest.filter((value) => value !== undefined);
  if (!given.some(isStack)) return readLoosely([message, ...given]);
  const values = given.map((value) => (isStack(value) ? reviveError({ stack: value }) : value));
  return readLoosely([typeof message === "string" ? maskLikeError(message) : message, ...values]);
}

/**
 * A logger for `NestFactory.create(AppModule, { logger })`. Each Nest context becomes a child of the chosen logger,
 * which is `nest` by default: `nest.OrdersService`.
 */
export function nestLogger(options: LoggerOption = {}): NestLogger {
  checkKeys("the options of nestLogger", options, ["logger"]);
  const base = chooseLogger(options, "nest");
  const methodFor = (level: Level) =>
    function method(message: unknown, ...rest: unknown[]): void {
      const last = rest.at(-1);
      const logger = typeof last === "string" && !isStack(last) ? base.child(rest.pop() as string) : base;
      relay(viewOf(logger), level, method, () => translate(message, rest));
    };
  const methods = Object.fromEntries(Object.entries(LEVELS).map(([name, level]) => [name, methodFor(level)]));
  return {
    ...(methods as Omit<NestLogger, "setLogLevels">),
    setLogLevels(levels) {
      const lowest = Math.min(OFF, ...levels.map((name) => LEVELS[name]?.severity ?? OFF));
      setLevel(base.name, lowest === OFF ? "off" : lowest);
    },
  };
}
