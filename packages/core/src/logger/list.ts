import { lineage } from "../base/glob.ts";
import { effectiveLevel, isSwitchedOn } from "../config/route.ts";
import { fileLevels, routing } from "../config/routing.ts";
import { currentSettings } from "../config/settings.ts";
import { thresholdName } from "../record/levels.ts";
import { named } from "./logger.ts";

/** One logger in the tree. */
export interface LoggerInfo {
  /** Empty for the root. */
  readonly name: string;
  /** The effective level, its own or inherited. */
  readonly level: string;
  /** False if `setEnabled` or `disableLogging` turned it off. */
  readonly enabled: boolean;
}

/** The loggers that are in use or configured, with their ancestors, in tree order. */
export function listLoggers(): LoggerInfo[] {
  const { levels, nodes } = currentSettings();
  const sources = [
    named.loggers,
    named.recentLoggers,
    levels,
    nodes,
    fileLevels(),
    routing.runtimeLevels,
    routing.switches,
  ];
  const names = sources.flatMap((source) => [...source.keys()]).filter((name) => !name.includes("*"));
  const sortKey = (name: string): string => name.replaceAll(".", "\0");
  return [...new Set(names.flatMap(lineage))]
    .sort((left, right) => (sortKey(left) < sortKey(right) ? -1 : 1))
    .map((name) => ({ name, level: thresholdName(effectiveLevel(name)), enabled: isSwitchedOn(name) }));
}
