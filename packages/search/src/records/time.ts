import type { LogValue } from "@spanlog/core";

/** A time as a line states it, in milliseconds since the epoch. */
export interface StatedTime {
  readonly time: number;
  /** It has no zone, and was read in this machine's. */
  readonly isLocal?: boolean;
}

/** ISO 8601 as loggers bend it. Any spelling that does not begin with the year would have to be guessed at. */
const TEXT_TIME =
  /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:[.,:](\d+))? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;
const COMMON_TIME = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d(?:\.\d+)?Z$/;
const LAST_TIME = Date.UTC(9999, 11, 30);
/** As seconds this is in 1973. A smaller number is a duration or a count. */
const LEAST_SECONDS = 1e8;
/** As milliseconds this is in 1973 too, and as seconds in the year 5138. The same holds for each finer unit. */
const LEAST_MILLISECONDS = 1e11;

function fromNumber(value: number): number {
  if (value < LEAST_SECONDS) return Number.NaN;
  if (value < LEAST_MILLISECONDS) return Math.round(value * 1000);
  if (value < LEAST_MILLISECONDS * 1e3) return value;
  return Math.floor(value < LEAST_MILLISECONDS * 1e6 ? value / 1e3 : Math.round(value / 1e3) / 1e3);
}

function fromText(text: string): StatedTime {
  if (COMMON_TIME.test(text)) return { time: Date.parse(text) };
  if (/^\d{9,20}(\.\d+)?$/.test(text)) return { time: fromNumber(Number(text)) };
  const [, year, month, day, clock, fraction, zone] = TEXT_TIME.exec(text) ?? [];
  const date = `${year}-${month}-${day}`;
  // Date.parse would take February 30 for March.
  if (!day || new Date(date).getUTCDate() !== Number(day)) return { time: Number.NaN };
  const offset =
    zone
      ?.toUpperCase()
      .replace("UTC", "Z")
      .replace(/^.\d\d$/, "$&:00") ?? "";
  return { time: Date.parse(`${date}T${clock}${fraction ? `.${fraction}` : ""}${offset}`), isLocal: !zone };
}

/** The time in ISO 8601 text, or in a number of seconds, milliseconds, microseconds or nanoseconds since 1970. */
export function timeOf(value: LogValue | undefined): StatedTime | undefined {
  const stated =
    typeof value === "string" ? fromText(value) : typeof value === "number" ? { time: fromNumber(value) } : undefined;
  return stated && stated.time >= 0 && stated.time <= LAST_TIME ? stated : undefined;
}
