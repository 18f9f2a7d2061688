import type { Level } from "@spanlog/core";
import { checkObject, INFO, invalid, parseLevel, parseSeverity, STANDARD_LEVELS } from "@spanlog/core/internal";
import type { FullPinoLogger, PinoLoggerOptions } from "./types.ts";

/** The value of the level `silent`. */
export const SILENT = Number.POSITIVE_INFINITY;

const STANDARD_VALUES = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 };

/** One level method: its name and number in pino, and the level of its records. */
export interface PinoLevel {
  readonly label: string;
  readonly value: number;
  readonly level: Level;
}

type Values = Readonly<Record<string, number>>;
type Comparison = NonNullable<PinoLoggerOptions["levelComparison"]>;

/** pino's levels are ten apart, from 10, and severities four apart, from 1. */
export function levelAt(value: number): Level {
  return parseLevel(Math.min(Math.max(Math.floor((value - 10) * 0.4) + 1, 1), 24)) ?? INFO;
}

function place(label: string, value: number, comparison: Comparison): Level {
  if (!Number.isFinite(value)) invalid(`customLevels.${label}`, value, "a number");
  // Whatever its number, a record that says "error" must be one.
  const standard = STANDARD_LEVELS.find(({ name }) => name === label);
  if (standard) return standard;
  // In any other order, the number says nothing of severity.
  const { severity } =
    (comparison === "ASC" ? levelAt(value) : parseLevel(label)) ??
    invalid("with levelComparison, a custom level", label, "given its severity by defineLevel() first");
  return { name: label.toLowerCase(), severity };
}

/** The levels that a logger has. */
export class Scale {
  readonly all: readonly PinoLevel[];
  readonly custom: Values;
  readonly isOnlyCustom: boolean;
  /** As pino has them, with `silent` hidden from enumeration. */
  readonly mapping: FullPinoLogger["levels"];
  private readonly comparison: Comparison;

  constructor(custom: Values, isOnlyCustom: boolean, comparison: Comparison) {
    checkObject("customLevels", custom);
    if (comparison !== "ASC" && comparison !== "DESC" && typeof comparison !== "function") {
      invalid("levelComparison", comparison, '"ASC", "DESC" or a function');
    }
    const values = { ...(!isOnlyCustom && STANDARD_VALUES), ...custom };
    this.all = Object.entries(values).map(([label, value]) => ({
      label,
      value,
      level: place(label, value, comparison),
    }));
    if (this.all.length === 0) invalid("customLevels", undefined, "given with useOnlyCustomLevels");
    this.custom = custom;
    this.isOnlyCustom = isOnlyCustom;
    this.comparison = comparison;
    const labels = Object.fromEntries(this.all.map(({ label, value }) => [value, label]));
    this.mapping = {
      values: Object.defineProperty(values, "silent", { value: SILENT }),
      labels: Object.defineProperty(labels, SILENT, { value: "silent" }),
    };
  }

  /** The scale of a child that adds levels. */
  with(added: Values): Scale {
    for (const [label, value] of Object.entries(added)) {
      if (label in this.mapping.values) invalid("a child's custom level", label, "a name that is not in use");
      if (value in this.mapping.labels) invalid(`customLevels.${label}`, value, "a number that is not in use");
    }
    return new Scale({ ...this.custom, ...added }, this.isOnlyCustom, this.comparison);
  }

  passes(value: number, threshold: number): boolean {
    const { comparison } = this;
    if (threshold === SILENT) return false;
    if (comparison === "ASC") return value >= threshold;
    return comparison === "DESC" ? value <= threshold : comparison(value, threshold);
  }

  /** The value of the least severe level that a threshold on spanlog's scale lets through. */
  fromSeverity(severity: number): number {
    const passing = this.all.filter(({ level }) => level.severity >= severity);
    return passing.sort((a, b) => a.level.severity - b.level.severity || a.value - b.value)[0]?.value ?? SILENT;
  }

  /** The value of a label, of one of pino's numbers, or of a name that spanlog knows, such as `warning` or `off`. */
  find(input: unknown): number | undefined {
    const { values, labels } = this.mapping;
    const text = String(input);
    if (Object.hasOwn(values, text)) return values[text];
    if (!Number.isNaN(Number(text))) return Object.hasOwn(labels, Number(text)) ? Number(text) : undefined;
    const severity = parseSeverity(input);
    return severity === undefined ? undefined : this.fromSeverity(severity);
  }

  require(input: unknown): number {
    const known = (): string => this.all.map(({ label, value }) => `${label} (${value})`).join(", ");
    return this.find(input) ?? invalid("level", input, `one of ${known()}, silent`);
  }
}
