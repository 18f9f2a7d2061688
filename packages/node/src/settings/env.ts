import { parseSeverity, readEnv, reportOnce } from "@spanlog/core/internal";
import { foreignLevelAdvice } from "./parse.ts";

const HOW_TO_WRITE =
  "write a level (all, trace, debug, info, warn, error, fatal or off) or logger=level, as in info,shop.db=debug";

/** The levels that the environment asks for, as options of `configure`. */
export interface EnvSettings {
  level?: string;
  levels?: Record<string, string>;
}

function readRules(variable: string): Map<string, string> {
  const rules = new Map<string, string>();
  // `docker run --env-file` and cmd.exe's `set` leave the quotes in the value.
  const text = (readEnv(variable) ?? "").replace(/^(["'])(.*)\1$/s, "$2");
  for (const rule of text.replace(/\s*=\s*/g, "=").match(/[^\s,;]+/g) ?? []) {
    const equals = rule.lastIndexOf("=");
    const level = rule.slice(equals + 1).toLowerCase();
    const advice = foreignLevelAdvice(level);
    const where = `${JSON.stringify(rule)} in ${variable}`;
    // Other loggers read LOG_LEVEL too, so a number of theirs there was not meant as a severity.
    if (parseSeverity(level) === undefined || (advice && variable === "LOG_LEVEL")) {
      reportOnce(`${where} was ignored: ${advice ?? HOW_TO_WRITE}`);
      continue;
    }
    if (advice) reportOnce(`check ${where}: ${advice}`);
    rules.set(rule.slice(0, Math.max(equals, 0)), level);
  }
  return rules;
}

/**
 * Reads `SPANLOG_LEVEL="info,shop.db=debug,shop.cache=off"`, to be spread into `configure`. `LOG_LEVEL` stands in
 * when that gives no root level. What is not set is left out; a wrong rule warns once and is skipped.
 */
export function settingsFromEnv(): EnvSettings {
  const own = readRules("SPANLOG_LEVEL");
  const rules = own.has("") ? own : new Map([...readRules("LOG_LEVEL"), ...own]);
  const level = rules.get("");
  rules.delete("");
  return { ...(level !== undefined && { level }), ...(rules.size > 0 && { levels: Object.fromEntries(rules) }) };
}
