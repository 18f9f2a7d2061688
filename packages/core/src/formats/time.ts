import { checkType, invalid } from "../base/options.ts";

/** How a text format shows time. */
export interface TimeOptions {
  /**
   * `time` is `10:15:30.123`; `datetime` puts the date before it; `iso` is RFC 3339 with the offset; `none` leaves it
   * out. A function gets the time as a Date.
   */
  time?: "time" | "datetime" | "iso" | "none" | ((time: Date) => string);
  /** An IANA name such as `Europe/Paris`, or `UTC`. Default: the machine's zone. */
  timeZone?: string;
}

/** Returns a function that gives a zone's distance ahead of UTC, in minutes, at a moment. */
function offsetFinder(timeZone: string | undefined): (time: number) => number {
  if (timeZone === undefined) return (time) => -new Date(time).getTimezoneOffset();
  let zone: Intl.DateTimeFormat;
  try {
    zone = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    invalid("timeZone", timeZone, "an IANA time zone, such as UTC or Europe/Paris");
  }
  let knownMinute = Number.NaN;
  let offset = 0;
  return (time) => {
    const minute = Math.floor(time / 60_000);
    if (minute !== knownMinute) {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(zone.format(time)) ?? [];
      offset = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
      knownMinute = minute;
    }
    return offset;
  };
}

function offsetText(minutes: number): string {
  if (minutes === 0) return "Z";
  return (minutes < 0 ? "-" : "+") + new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
}

export function timeFormatter({ time: style = "time", timeZone }: TimeOptions): (time: number) => string {
  if (typeof style === "function") return (time) => style(new Date(time));
  if (!["time", "datetime", "iso", "none"].includes(style))
    invalid("time", style, "time, datetime, iso, none or a function");
  const offsetAt = offsetFinder(checkType("timeZone", timeZone, "string"));
  return (time) => {
    if (style === "none") return "";
    const offset = offsetAt(time);
    const local = new Date(time + offset * 60_000).toISOString().slice(0, -1);
    if (style === "iso") return local + offsetText(offset);
    return style === "time" ? local.slice(-12) : local.replace("T", " ");
  };
}
