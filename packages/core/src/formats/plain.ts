import { escapeControls, indentLines } from "../base/escape.ts";
import type { LogRecord } from "../record/record.ts";
import { pairText, rawText, splitStack } from "./parts.ts";

/** Level, logger and message, on one line. */
export function headline({ level, logger, message }: LogRecord): string {
  return escapeControls(`${level.toUpperCase().padEnd(5)} ${logger && `${logger}: `}${message}`);
}

/** The readable line of an unconfigured spanlog. It is apart from `prettyFormat` so that bundles can leave that out. */
export function plainLine(record: LogRecord): string {
  const { stack, pairs } = splitStack(record);
  if (record.traceId) pairs.push(["trace_id", record.traceId]);
  const details = pairs.map(([key, value]) => ` ${pairText(key)}=${pairText(value)}`).join("");
  const line = `${new Date(record.time).toISOString()} ${headline(record)}${details}`;
  return rawText(record) ?? (stack ? `${line}\n${indentLines(stack, "    ")}` : line);
}
