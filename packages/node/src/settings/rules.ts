// Rules that lower the level, for a time, of the records with certain attributes.
import type { LogAttributes } from "@spanlog/core";
import {
  addTap,
  after,
  ambientOf,
  type Bindings,
  type Cancel,
  inSubtree,
  type Stage,
  slot,
  thresholdName,
  toPlain,
  type Unit,
  unitOf,
  valueAt,
  withMark,
} from "@spanlog/core/internal";

/** A lower level for the records whose attributes have all these values. */
export interface Rule {
  /** Dotted paths, and their values as text. */
  readonly where: ReadonlyMap<string, string>;
  readonly severity: number;
  /** A name or a glob; empty for all loggers. */
  readonly logger: string;
  /** Milliseconds since the epoch. */
  readonly until: number;
}

/** A rule in force, as `levelsHandler` lists it. */
export interface RuleRow {
  readonly where: string[];
  readonly level: string;
  readonly logger: string;
  readonly until: string;
  readonly from: "file" | "handler";
}

/** For each file, and for the handlers together. Every call below its level is tested against each. */
export const MAX_RULES = 100;

const inForce = /* @__PURE__ */ slot("attribute rules", () => new Map<Rule, { from: RuleRow["from"]; end: Cancel }>());
const plainForms = /* @__PURE__ */ new WeakMap<Bindings, LogAttributes>();

function plain(bindings: Bindings | undefined): LogAttributes | undefined {
  if (bindings && !plainForms.has(bindings)) plainForms.set(bindings, toPlain(bindings.fields));
  return bindings && plainForms.get(bindings);
}

const annotated = (unit: Unit | undefined): unknown[] => [plain(unit?.annotations), plain(unit?.partOf?.annotations)];

/** On one path, the first of `sources` to have a value decides. A call's own attributes may be anything. */
function matches({ where }: Rule, sources: readonly unknown[]): boolean {
  try {
    for (const [path, wanted] of where) {
      let value: unknown;
      for (const source of sources) value ??= valueAt(source as LogAttributes, path);
      if (value === undefined || String(value) !== wanted) return false;
    }
    return true;
  } catch {
    return false;
  }
}

const conditionsOf = ({ where }: Pick<Rule, "where">): string[] =>
  [...where].map(([path, value]) => `${path}=${value}`).sort();

function stageOf(rule: Rule): Stage {
  const mark = conditionsOf(rule).join(", ");
  const covers = (logger: string): boolean => rule.logger === "" || inSubtree(rule.logger, logger);
  return {
    reach: {
      severity: rule.severity,
      wants: (context, caller, attributes) =>
        (!caller || covers(caller.route.name)) &&
        matches(rule, [attributes, plain(caller?.bindings), plain(ambientOf(context)), ...annotated(unitOf(context))]),
    },
    run(entry, next) {
      // A timer is late where a process is frozen between calls.
      const applies =
        entry.level.severity >= rule.severity &&
        Date.now() < rule.until &&
        covers(entry.logger) &&
        matches(rule, [toPlain(entry.fields), plain(entry.bindings), ...annotated(unitOf(entry.context))]);
      next(applies ? withMark(entry, "spanlog.debug_rule", mark, "released") : entry);
    },
  };
}

/** Puts a rule in force until its time is over. Returns the function that ends it sooner. */
export function addRule(rule: Rule, from: RuleRow["from"]): Cancel {
  if (Date.now() >= rule.until) return () => {};
  const removeStage = addTap(stageOf(rule));
  let cancelTimer: Cancel | undefined;
  const end = (): void => {
    cancelTimer?.();
    if (inForce.delete(rule)) removeStage();
  };
  // One timer cannot wait for more than 24 days.
  const wait = (): void => {
    if (Date.now() < rule.until) cancelTimer = after(rule.until - Date.now(), wait);
    else end();
  };
  inForce.set(rule, { from, end });
  wait();
  return end;
}

/** Ends the rule of a handler's that has these conditions and this logger, if there is one. */
export function removeRule(like: Pick<Rule, "where" | "logger">): void {
  const keyOf = (rule: typeof like): string => JSON.stringify([rule.logger, conditionsOf(rule)]);
  for (const [rule, { from, end }] of inForce) if (from === "handler" && keyOf(rule) === keyOf(like)) end();
}

export function ruleRows(): RuleRow[] {
  return [...inForce].map(([rule, { from }]) => ({
    where: conditionsOf(rule),
    level: thresholdName(rule.severity),
    logger: rule.logger,
    until: new Date(rule.until).toISOString(),
    from,
  }));
}
