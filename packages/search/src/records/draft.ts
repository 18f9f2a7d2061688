// Checks of a record's optional fields. Each gives undefined for a value that is not well formed.
import type { LogRecord, LogValue } from "@spanlog/core";

/** A record that is being put together. */
export type Draft = { -readonly [Key in keyof LogRecord]: LogRecord[Key] };

export const isText = (value: unknown): value is string => typeof value === "string";

export const asText = (value: LogValue | undefined): string | undefined => (isText(value) ? value : undefined);

/** Google Cloud puts the project before the id. */
export function asTraceId(value: LogValue | undefined): string | undefined {
  if (!isText(value)) return undefined;
  const id = value.length === 32 ? value : value.replace(/^projects\/[^/]+\/traces\//, "");
  return /^[\da-f]{32}$/i.test(id) ? id.toLowerCase() : undefined;
}

export function asSpanId(value: LogValue | undefined): string | undefined {
  return isText(value) && /^[\da-f]{16}$/i.test(value) ? value.toLowerCase() : undefined;
}

/** Two hex digits, or whether the trace is sampled. */
export function asTraceFlags(value: LogValue | undefined): number | undefined {
  if (typeof value === "boolean") return Number(value);
  return isText(value) && /^[\da-f]{2}$/i.test(value) ? Number.parseInt(value, 16) : undefined;
}

export function asTags(value: LogValue | undefined): string[] | undefined {
  return Array.isArray(value) && value.every(isText) ? value : undefined;
}
