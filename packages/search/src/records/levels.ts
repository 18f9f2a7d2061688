import type { Level } from "@spanlog/core";
import { parseLevel, STANDARD_LEVELS } from "@spanlog/core/internal";
import { COLOR_CODES } from "../lines/colors.ts";

/** How one logger spells its levels, where that differs from the rest. */
export interface Scale {
  /** The OpenTelemetry severity of a name. */
  readonly names?: Readonly<Record<string, number>>;
  /** The OpenTelemetry severity of a number. */
  readonly numbers?: (level: number) => number | undefined;
}

const STANDARD = new Map(STANDARD_LEVELS.map((level) => [level.name, level]));

/** Names that spanlog's own levels lack, and that mean the same wherever they occur. */
const NAMES: Scale["names"] = {
  ...{ finest: 1, finer: 2, fine: 5, config: 8, severe: 17 },
  ...{ http: 8, informational: 9, default: 9, success: 10, exception: 17, dpanic: 18 },
};

/** 10, 20 … 60 are trace to fatal, and custom levels fall between them. Below 10, the scales in use disagree. */
export const PINO: Scale = {
  numbers: (level) => (level >= 10 && level < 100 ? Math.min(24, Math.floor((level - 10) * 0.4) + 1) : undefined),
};
/** 10, 20 … 50 are debug to critical, which is its highest. */
export const PYTHON: Scale = { names: { critical: 21 }, numbers: (level) => PINO.numbers?.(level + 10) };
/** -4, 0, 4 and 8 are debug to error. */
export const SLOG: Scale = { numbers: (level) => level + 9 };
export const SYSLOG: Scale = { numbers: (level) => [21, 19, 18, 17, 13, 10, 9, 5][level] };
/** `gcpFormat` writes fatal as CRITICAL. */
export const GOOGLE_CLOUD: Scale = { ...PINO, names: { critical: 21, alert: 22, emergency: 24 } };
/** Its `verbose` is above debug. */
export const WINSTON: Scale = { ...PINO, names: { verbose: 7 } };

function named(name: string, names: Scale["names"]): Level | undefined {
  if (!names || !Object.hasOwn(names, name)) return undefined;
  const severity = names[name] as number;
  return STANDARD_LEVELS.find((level) => level.severity === severity) ?? { name, severity };
}

/** slog writes a level between its four as a distance from one, such as `ERROR+4`. */
function offsetLevel(name: string): Level | undefined {
  const [, base = "", offset] = /^([a-z]+)([+-]\d+)$/.exec(name) ?? [];
  const level = STANDARD.get(base);
  return level && parseLevel(Math.max(1, Math.min(24, level.severity + Number(offset))));
}

/** The level that a name or a number stands for, or undefined if it has no known place. */
export function placeLevel(stated: string | number, scale: Scale = PINO): Level | undefined {
  if (typeof stated === "number") return parseLevel(scale.numbers?.(stated));
  const standard = STANDARD.get(stated);
  if (standard) return standard;
  const name = stated.replace(COLOR_CODES, "").trim().toLowerCase();
  if (name !== "" && !Number.isNaN(Number(name))) return placeLevel(Number(name), scale);
  return STANDARD.get(name) ?? named(name, scale.names) ?? parseLevel(name) ?? named(name, NAMES) ?? offsetLevel(name);
}

export function unknownLevelNote(stated: string | number): string {
  return `the level ${JSON.stringify(stated).slice(0, 40)} is unknown, and counts as info`;
}
