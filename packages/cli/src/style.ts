import type { LogRecord } from "@spanlog/core";
import { prettyFormat } from "@spanlog/core";
import { escapeControls, wantsColor } from "@spanlog/core/internal";
import { type Command, Option } from "commander";

/** What `addStyleOptions` parses to. */
export interface StyleFlags {
  color?: boolean;
  time: "time" | "datetime" | "iso" | "none";
  timeZone?: string;
  labels: boolean;
}

/** Labels line up to this width. */
const MAX_PADDING = 24;

export function addStyleOptions(command: Command, time: StyleFlags["time"]): Command {
  return command
    .optionsGroup("Output:")
    .addOption(
      new Option("--time <style>", "how to show time").choices(["time", "datetime", "iso", "none"]).default(time),
    )
    .option("--time-zone <name>", "such as UTC or Europe/Paris (default: this machine's)")
    .option("--color", "colour even in a pipe")
    .option("--no-color", "no colour even on a terminal")
    .option("--no-labels", "leave out the name of each record's service or file");
}

/** Readable text for a record, behind the name of its source if one is given. */
export function readable(flags: StyleFlags): (record: LogRecord, source?: string) => string {
  const { color = wantsColor(process.stdout.isTTY), time, timeZone, labels } = flags;
  const format = prettyFormat({ color, time, timeZone });
  let width = 0;
  return (record, source) => {
    if (!labels || !source) return format(record);
    width = Math.min(MAX_PADDING, Math.max(width, source.length));
    const label = `${escapeControls(source).padEnd(width)} |`;
    return `${color ? `\x1b[2m${label}\x1b[0m` : label} ${format(record)}`;
  };
}
