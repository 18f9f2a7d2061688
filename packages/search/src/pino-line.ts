import type { Level, LogAttributes, LogRecord, LogValue } from "@spanlog/core";
import { isMap, parseLevel, TRACE, valueText } from "@spanlog/core/internal";
import { levelOf, takeIds } from "./json-line.ts";

const ID_KEYS = ["trace_id", "span_id", "trace_flags"];

/** pino's 10, 20 … 60 are trace to fatal, and its custom levels fall between them. */
function pinoLevel(value: number): Level {
  return parseLevel(Math.min(24, Math.floor(((value - 10) * 4) / 10) + 1)) ?? TRACE;
}

/** Spells pino's serialised error as spanlog does its main error. */
function moveError(fields: Map<string, LogValue>): void {
  const error = fields.get("err");
  if (!isMap(error) || typeof error.stack !== "string") return;
  const { type, message, stack, ...own } = error;
  fields.delete("err");
  if (type !== undefined) fields.set("exception.type", type);
  if (message !== undefined) fields.set("exception.message", message);
  fields.set("exception.stacktrace", stack);
  if (Object.keys(own).length > 0) fields.set(fields.has("error") ? "err" : "error", own);
}

/** The record in a line that has its attributes beside its level, as pino writes it; undefined without a level. */
export function fromPinoLine(line: LogAttributes, time: number): LogRecord | undefined {
  const { level } = line;
  if (typeof level !== "number" && typeof level !== "string") return undefined;
  const { name, severity } = typeof level === "number" ? pinoLevel(level) : levelOf(level);
  const fields = new Map(Object.entries(line));
  const take = (...keys: string[]): string => {
    const key = keys.find((candidate) => fields.has(candidate));
    if (key === undefined) return "";
    fields.delete(key);
    return valueText(line[key] ?? "");
  };
  take("level");
  take("time", "timestamp");
  const record = {
    time,
    level: name,
    severity,
    logger: take("logger", "name"),
    message: take("msg", "message"),
    attributes: {},
  };
  for (const key of ID_KEYS.slice(0, takeIds(record, line))) fields.delete(key);
  moveError(fields);
  record.attributes = Object.fromEntries(fields);
  return record;
}
