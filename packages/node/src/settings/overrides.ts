import { type LoggerInfo, listLoggers, setLevel } from "@spanlog/core";
import {
  after,
  type Cancel,
  despiteLock,
  effectiveLevel,
  isSwitchedOn,
  runtimeLevels,
  slot,
  thresholdName,
} from "@spanlog/core/internal";

/** A logger, or a glob that has a level. */
export interface LevelRow extends LoggerInfo {
  /** Its level was set at run time. */
  readonly overridden: boolean;
  /** When that level ends, in ISO 8601. */
  readonly until?: string;
}

interface TimedOverride {
  readonly severity: number;
  /** The run-time level that comes back. */
  readonly before: number | undefined;
  readonly until: string;
  readonly cancel: Cancel;
}

/** Levels that were set for a limited time, by logger. Shared, since two handlers change the same loggers. */
const timed = /* @__PURE__ */ slot("timed levels", () => new Map<string, TimedOverride>());

/** One is void once other code has set the level. */
function timedOverrideOf(name: string): TimedOverride | undefined {
  const running = timed.get(name);
  return running && runtimeLevels().get(name) === running.severity ? running : undefined;
}

/** Sets a run-time level, for good or for a time; undefined takes it away. */
export function override(name: string, severity: number | undefined, durationMs?: number): void {
  const { before } = timedOverrideOf(name) ?? { before: runtimeLevels().get(name) };
  timed.get(name)?.cancel();
  timed.delete(name);
  despiteLock(() => setLevel(name, severity === undefined ? undefined : thresholdName(severity)));
  if (severity === undefined || durationMs === undefined) return;
  const cancel = after(durationMs, () => (timedOverrideOf(name) ? override(name, before) : timed.delete(name)));
  timed.set(name, { severity, before, until: new Date(Date.now() + durationMs).toISOString(), cancel });
}

/** The tree of loggers, then the globs that have a run-time level. */
export function levelRows(): LevelRow[] {
  const globs = [...runtimeLevels().keys()]
    .filter((name) => name.includes("*"))
    .map((name) => ({ name, level: thresholdName(effectiveLevel(name)), enabled: isSwitchedOn(name) }));
  return [...listLoggers(), ...globs].map((logger) => ({
    ...logger,
    overridden: runtimeLevels().has(logger.name),
    until: timedOverrideOf(logger.name)?.until,
  }));
}
