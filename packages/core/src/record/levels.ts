import { invalid } from "../base/options.ts";
import { slot } from "../base/registry.ts";

/** A named point on OpenTelemetry's severity scale, which runs from 1 to 24. */
export interface Level {
  readonly name: string;
  readonly severity: number;
}

/** The six standard levels. */
export type LevelName = "trace" | "debug" | "info" | "warn" | "error" | "fatal";

/** A level: its name or an alias in any case, its severity number, or the result of `defineLevel`. */
export type LevelInput = LevelName | Level | number | (string & {});

/** The lowest level that passes. */
export type Threshold = LevelInput | "all" | "off";

export const TRACE: Level = { name: "trace", severity: 1 };
export const DEBUG: Level = { name: "debug", severity: 5 };
export const INFO: Level = { name: "info", severity: 9 };
export const WARN: Level = { name: "warn", severity: 13 };
export const ERROR: Level = { name: "error", severity: 17 };
export const FATAL: Level = { name: "fatal", severity: 21 };
export const STANDARD_LEVELS: readonly Level[] = [TRACE, DEBUG, INFO, WARN, ERROR, FATAL];

export const ALL = 0;
export const OFF = 25;

const customLevels = /* @__PURE__ */ slot("levels", () => new Map<string, Level>());

const SPELLINGS: [Level, string][] = [
  [TRACE, "trc verbose vrb silly"],
  [DEBUG, "dbg"],
  [INFO, "inf information"],
  [{ name: "notice", severity: 10 }, "ntc"],
  [WARN, "wrn warning"],
  [ERROR, "err"],
  [{ name: "critical", severity: 18 }, "crt crit"],
  [{ name: "alert", severity: 19 }, "alr"],
  [FATAL, "ftl emerg emergency panic"],
];
const BY_NAME = new Map(
  SPELLINGS.flatMap(([level, aliases]) => `${level.name} ${aliases}`.split(" ").map((name) => [name, level])),
);
const ALLOWED = "trace, debug, info, warn, error, fatal, a custom level or a severity from 1 to 24";

const isSeverity = (value: unknown): value is number =>
  typeof value === "number" && Number.isInteger(value) && value > ALL && value < OFF;

/** The standard level whose range of four holds this severity. */
export function standardLevel(severity: number): Level {
  return STANDARD_LEVELS[(severity - 1) >> 2] ?? INFO;
}

/** The level that `input` names, or undefined. A bare severity gets OpenTelemetry's name for it, such as `info2`. */
export function parseLevel(input: unknown): Level | undefined {
  if (typeof input === "string") {
    const name = input.trim().toLowerCase();
    const [, base = "", step] = /^(\D+)([2-4])$/.exec(name) ?? [];
    const severity = step ? (BY_NAME.get(base)?.severity ?? OFF) + Number(step) - 1 : Number(name);
    return customLevels.get(name) ?? BY_NAME.get(name) ?? parseLevel(severity);
  }
  if (isSeverity(input)) {
    const base = standardLevel(input);
    return input === base.severity ? base : { name: base.name + (input - base.severity + 1), severity: input };
  }
  const level = input as Level | undefined;
  return typeof level?.name === "string" && isSeverity(level.severity) ? level : undefined;
}

/** The severity of a threshold, `all` and `off` included, or undefined. */
export function parseSeverity(input: unknown): number | undefined {
  const word = typeof input === "string" ? input.trim().toLowerCase() : "";
  if (word === "all") return ALL;
  return /^(off|none|silent)$/.test(word) ? OFF : parseLevel(input)?.severity;
}

export function requireLevel(option: string, input: unknown): Level {
  return parseLevel(input) ?? invalid(option, input, ALLOWED);
}

export function requireThreshold(option: string, input: unknown): number {
  return parseSeverity(input) ?? invalid(option, input, `all, off, ${ALLOWED}`);
}

/** A threshold, or an exact set given as an array, as one bit a severity. */
export function severityMask(option: string, input: Threshold | readonly LevelInput[]): number {
  if (!Array.isArray(input)) return (1 << OFF) - (1 << requireThreshold(option, input));
  return input.reduce((mask: number, level) => mask | (1 << requireLevel(option, level).severity), 0);
}

/** The name under which a threshold is shown, which `parseSeverity` reads back. */
export function thresholdName(severity: number): string {
  if (!isSeverity(severity)) return severity === ALL ? "all" : "off";
  const named = [...BY_NAME.values(), ...customLevels.values()].filter((level) => level.severity === severity);
  const level = named.includes(standardLevel(severity)) ? standardLevel(severity) : named.at(-1);
  return (level ?? requireLevel("severity", severity)).name;
}

/**
 * Adds a level for `log.log(level, …)`. From then on its name is accepted wherever a level is.
 * Throws if the name already stands for another severity.
 */
export function defineLevel(name: string, severity: number): Level {
  if (typeof name !== "string" || !/^[a-z][\w-]{0,31}$/i.test(name))
    invalid("name", name, "a word of up to 32 letters");
  if (!isSeverity(severity)) invalid("severity", severity, "a whole number from 1 to 24");
  const level = Object.freeze({ name: name.toLowerCase(), severity });
  const taken = customLevels.get(level.name) ?? STANDARD_LEVELS.find((known) => known.name === level.name);
  if ((taken && taken.severity !== severity) || /^(all|off|none|silent)$/.test(level.name)) {
    invalid("name", name, "one that is not in use");
  }
  customLevels.set(level.name, level);
  return level;
}
