import { inSubtree, matchesGlob } from "../base/glob.ts";
import { checkKeys, checkList, checkType, invalid } from "../base/options.ts";
import type { Entry } from "../record/entry.ts";
import { type LevelInput, severityMask, type Threshold } from "../record/levels.ts";
import { defineFilter, type Filter } from "./stage.ts";

/** Describes records. One matches if it meets every criterion that is given. */
export interface Criteria {
  /** It has at least one of these tags. */
  tags?: readonly string[];
  /** A threshold, or as an array the exact levels. */
  level?: Threshold | readonly LevelInput[];
  /** Its logger is, or is under, one that this name or glob names. */
  logger?: string;
  /** The caller's file fits this glob or expression. Each record then pays for a look at the stack. */
  source?: string | RegExp;
}

function matching(name: string, criteria: Criteria, passes: boolean): Filter {
  checkKeys(`the criteria of ${name}`, criteria, ["tags", "level", "logger", "source"]);
  const { source } = criteria;
  const tags = criteria.tags && checkList("tags", criteria.tags, (tag) => typeof tag === "string", "a string");
  const mask = severityMask("level", criteria.level ?? "all");
  const logger = checkType("logger", criteria.logger, "string");
  if (source !== undefined && typeof source !== "string" && !(source instanceof RegExp)) {
    invalid("source", source, "a glob or a RegExp");
  }
  const isFrom = (file: string, pattern: string | RegExp): boolean =>
    typeof pattern === "string" ? matchesGlob(pattern, file) : file.search(pattern) >= 0;
  const matches = (entry: Entry): boolean =>
    (mask & (1 << entry.level.severity)) !== 0 &&
    (tags === undefined || tags.some((tag) => entry.tags?.includes(tag))) &&
    (logger === undefined || inSubtree(logger, entry.logger)) &&
    (source === undefined || (entry.source !== undefined && isFrom(entry.source.file, source)));
  return defineFilter({
    needsSource: source !== undefined,
    run(entry, next) {
      if (matches(entry) === passes) next(entry);
    },
  });
}

/** Passes only the records that match. */
export function only(criteria: Criteria): Filter {
  return matching("only", criteria, true);
}

/** Passes all but the records that match. */
export function except(criteria: Criteria): Filter {
  return matching("except", criteria, false);
}
