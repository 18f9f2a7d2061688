import type { Sink } from "../delivery/sink.ts";
import type { Filter } from "../filters/stage.ts";
import type { Threshold } from "../record/levels.ts";
import type { Limits, RedactOptions } from "../values/policy.ts";

/** Settings for one logger and its descendants. */
export interface LoggerOptions {
  level?: Threshold;
  sinks?: readonly Sink[];
  filters?: readonly Filter[];
  /** False replaces the ancestors' sinks instead of adding to them. */
  inheritSinks?: boolean;
  /** False replaces the ancestors' filters instead of adding to them. */
  inheritFilters?: boolean;
}

/** The options of `configure`. */
export interface Configuration {
  /** The root logger's level. Default `info`. */
  level?: Threshold;
  /** Levels by logger name or glob. Descendants inherit them. */
  levels?: Readonly<Record<string, Threshold>>;
  /** The root logger's sinks. By default, readable lines on standard error. */
  sinks?: readonly Sink[];
  /** The root logger's filters, in order. */
  filters?: readonly Filter[];
  /** Sinks, filters and levels by logger name. */
  loggers?: Readonly<Record<string, LoggerOptions>>;
  /** False turns all redaction off, except that of `secret()`. */
  redact?: RedactOptions | false;
  limits?: Limits;
  /** Adds the caller's place as `code.*` attributes: always (true), or from a level up. It costs microseconds. */
  source?: boolean | Threshold;
  /** Receives spanlog's own troubles in place of standard error. */
  onError?: (error: Error) => void;
}

export const CONFIGURATION_KEYS: readonly string[] = [
  "level",
  "levels",
  "sinks",
  "filters",
  "loggers",
  "redact",
  "limits",
  "source",
  "onError",
];
