import { indentLines } from "../base/escape.ts";
import { checkKeys, checkType } from "../base/options.ts";
import { defineSink } from "../delivery/managed-sink.ts";
import { SINK_OPTIONS, type Sink, type SinkOptions } from "../delivery/sink.ts";
import { type Format, safeFormat } from "../formats/format.ts";
import { rawText, splitStack } from "../formats/parts.ts";
import { headline } from "../formats/plain.ts";
import { recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { writeToConsole } from "../report.ts";

/** The options of `consoleSink`. */
export interface ConsoleSinkOptions extends SinkOptions {
  /** Writes each record as one string, such as `jsonFormat()` for an edge platform's log. */
  format?: Format;
}

const METHODS = ["debug", "debug", "info", "warn", "error", "error"] as const;

function inspectable(record: LogRecord): unknown[] {
  const raw = rawText(record);
  if (raw !== undefined) return [raw];
  const { stack, pairs } = splitStack(record);
  const line = record.traceId ? `${headline(record)} [${record.traceId}]` : headline(record);
  return [
    line,
    ...(pairs.length > 0 ? [Object.fromEntries(pairs)] : []),
    ...(stack ? [`\n${indentLines(stack, "  ")}`] : []),
  ];
}

/** Writes to the console method for each level, with the attributes as an object that a browser can unfold. */
export function consoleSink(options: ConsoleSinkOptions = {}): Sink {
  checkKeys("the options of consoleSink", options, [...SINK_OPTIONS, "format"]);
  const given = checkType("format", options.format, "function");
  const format = given && safeFormat(given);
  return defineSink("console", options, () => ({
    isConsole: true,
    write(entry) {
      const record = recordOf(entry);
      const method = METHODS[(record.severity - 1) >> 2] ?? "info";
      const values = format ? [format(record)] : inspectable(record);
      // With more arguments after it, a "%" in the message would be read as a directive.
      writeToConsole(method, ...(values.length > 1 ? ["%s", ...values] : values));
    },
  }));
}
