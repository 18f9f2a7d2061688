import { parseSeverity, readEnv, reportOnce } from "@spanlog/core/internal";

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
    if (parseSeverity(level) !== undefined) rules.set(rule.slice(0, Math.max(equals, 0)), level);
    else {
      reportOnce(
        `${JSON.stringify(rule)} in ${variable} was ignored: write a level (all, trace, debug, info, warn, error, ` +
          "fatal or off) or logger=level, as in info,shop.db=debug",
      );
    }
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
