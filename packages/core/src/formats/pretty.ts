import { escapeControls, indentLines } from "../base/escape.ts";
import { checkChoice, checkKeys, checkType } from "../base/options.ts";
import { standardLevel } from "../record/levels.ts";
import type { LogRecord } from "../record/record.ts";
import type { LogValue } from "../values/value.ts";
import { defineFormat, type Format } from "./format.ts";
import { isMap, pairText, rawText, splitStack } from "./parts.ts";
import { type TimeOptions, timeFormatter } from "./time.ts";

/** The options of `prettyFormat`. */
export interface PrettyOptions extends TimeOptions {
  /** ANSI colours. Default false; a sink that is given `"pretty"` turns them on for a terminal. */
  color?: boolean;
  /** `INFO` (the default), `INF` or an emoji. */
  levelStyle?: "name" | "short" | "emoji";
}

const DIM = "2";
const CYAN = "36";
const MAGENTA = "35";
const LOOKS: Record<string, { short: string; emoji: string; color: string }> = {
  trace: { short: "TRC", emoji: "🔬", color: "90" },
  debug: { short: "DBG", emoji: "🐛", color: "34" },
  info: { short: "INF", emoji: "💬", color: "32" },
  warn: { short: "WRN", emoji: "🔶", color: "33" },
  error: { short: "ERR", emoji: "🔥", color: "31" },
  fatal: { short: "FTL", emoji: "💀", color: "1;31" },
};
/** A nested value that is longer than this gets lines of its own. */
const INLINE_WIDTH = 72;
const INDENT = "    ";

type Paint = (color: string, text: string) => string;

function unfold(label: string, value: LogValue, indent: string, paint: Paint): string {
  const head = `\n${indent}${paint(DIM, label)}`;
  const inline = pairText(value);
  if (inline.length <= INLINE_WIDTH || !(isMap(value) || Array.isArray(value))) return `${head} ${inline}`;
  const inner = Object.entries(value).map(([key, item]) =>
    unfold(Array.isArray(value) ? "-" : `${pairText(key)}:`, item, `${indent}  `, paint),
  );
  return head + inner.join("");
}

/** Whether an error's map has nothing but its causes, by type and message, as its stack trace has. */
function repeatsStack(error: LogValue, isInner?: boolean): boolean {
  const isRepeated = ([key, value]: [string, LogValue]): boolean =>
    key === "cause" ? repeatsStack(value, true) : !!isInner && (key === "type" || key === "message");
  return isMap(error) && Object.entries(error).every(isRepeated);
}

function details(record: LogRecord, paint: Paint): string {
  const { stack, pairs } = splitStack(record);
  let line = "";
  let below = "";
  for (const [key, value] of pairs) {
    if (key === "error" && stack?.includes("Caused by") && repeatsStack(value)) continue;
    const text = pairText(value);
    if (typeof value === "object" && text.length > INLINE_WIDTH)
      below += unfold(`${pairText(key)}:`, value, INDENT, paint);
    else line += ` ${paint(DIM, `${pairText(key)}=`)}${text}`;
  }
  for (const frame of stack ? indentLines(stack, INDENT).split("\n") : []) {
    below += `\n${paint(/^\s+at /.test(frame) ? DIM : "31", frame)}`;
  }
  return line + below;
}

/** Lines for people: time, level, logger, a short trace id, message and attributes, then stacks with their causes. */
export function prettyFormat(options: PrettyOptions = {}): Format {
  checkKeys("the options of prettyFormat", options, ["color", "levelStyle", "time", "timeZone"]);
  const levelStyle = checkChoice("levelStyle", options.levelStyle, ["name", "short", "emoji"]) ?? "name";
  const hasColor = checkType("color", options.color, "boolean");
  const paint: Paint = (color, text) => (hasColor && text ? `\x1b[${color}m${text}\x1b[0m` : text);
  const timeText = timeFormatter(options);

  return defineFormat((record) => {
    const raw = rawText(record);
    if (raw !== undefined) return raw;
    const look = LOOKS[standardLevel(record.severity).name] as (typeof LOOKS)[string];
    const name = record.level.toUpperCase();
    const labels = {
      name: name.padEnd(5),
      short: Object.hasOwn(LOOKS, record.level) ? look.short : name.slice(0, 3),
      emoji: look.emoji,
    };
    const parts: [color: string, text: string | undefined][] = [
      [DIM, timeText(record.time)],
      [look.color, labels[levelStyle]],
      [MAGENTA, record.traceId && `[${record.traceId.slice(0, 8)}]`],
      [CYAN, record.logger && `${record.logger}:`],
      ["", record.message],
      [DIM, record.event !== record.message && record.event ? `(${record.event})` : ""],
      [DIM, record.tags?.map((tag) => `#${tag}`).join(" ")],
    ];
    const shown = parts.flatMap(([color, text]) =>
      text ? [color ? paint(color, escapeControls(text)) : escapeControls(text)] : [],
    );
    return shown.join(" ") + details(record, paint);
  });
}
