import type { LogRecord, Sink, SinkOptions } from "@spanlog/core";
import type { AnyObject } from "@spanlog/core/internal";
import { checkKeys, checkType, entryOf, flagsText, invalid, SINK_OPTIONS } from "@spanlog/core/internal";
import { cameThrough, forward } from "./echo.ts";

const REQUIRED = ["debug", "info", "warn", "error"] as const;
const METHODS = ["debug", "debug", "info", "warn", "error", "fatal"] as const;
/** Keys that loggers keep for themselves, which an attribute must not overwrite. */
const RESERVED = /^(level|time|timestamp|msg|message|logger|event|tags|trace_id|span_id|trace_flags|__proto__)$/;

/** Another logger. `fatal` is used if it is there. */
export type ForwardTarget = Record<(typeof REQUIRED)[number], (...values: never[]) => unknown>;

/** The options of `forwardSink`. */
export interface ForwardSinkOptions extends SinkOptions {
  /** Calls `info(fields, message)` in place of `info(message, fields)`. The default is true for pino only. */
  fieldsFirst?: boolean;
}

function fieldsOf({ attributes, logger, event, tags, traceId, spanId, traceFlags = 0 }: LogRecord): AnyObject {
  const pairs = Object.entries(attributes).map(([key, value]) => [
    RESERVED.test(key) ? `attributes.${key}` : key,
    value,
  ]);
  return {
    ...Object.fromEntries(pairs),
    ...(logger && { logger }),
    ...(event && { event }),
    ...(tags && { tags }),
    ...(traceId && { trace_id: traceId, span_id: spanId, trace_flags: flagsText(traceFlags) }),
  };
}

function arrangerFor(target: AnyObject, fieldsFirst?: boolean): (message: string, fields: AnyObject) => unknown[] {
  if (fieldsFirst ?? typeof target.bindings === "function") return (message, fields) => [fields, message];
  // winston and the console would take a "%" in the message for a directive, and the fields for its value.
  if (Array.isArray(target.transports)) return (message, fields) => (message ? [{ ...fields, message }] : ["", fields]);
  if (typeof target.groupCollapsed === "function") return (message, fields) => ["%s", message, fields];
  return (message, fields) => [message, fields];
}

/**
 * Hands each record to another logger, as its message and one object of attributes, logger name and trace ids.
 * A record is never handed back to the logger that it came through, and what the target logs is not taken in again.
 */
export function forwardSink(target: ForwardTarget, options: ForwardSinkOptions = {}): Sink {
  if (REQUIRED.some((name) => typeof target?.[name] !== "function")) {
    invalid("the target of forwardSink", target, "an object with debug, info, warn and error methods");
  }
  if ("spanlogView" in target) invalid("the target of forwardSink", target, "a logger of another library");
  checkKeys("the options of forwardSink", options, [...SINK_OPTIONS, "fieldsFirst"]);
  const methods = target as unknown as Record<string, ((...values: unknown[]) => unknown) | undefined>;
  const arrange = arrangerFor(methods, checkType("fieldsFirst", options.fieldsFirst, "boolean"));
  return {
    name: checkType("name", options.name, "string") ?? "forward",
    level: options.level,
    filters: options.filters,
    write(record) {
      const { context } = entryOf(record);
      if (cameThrough(context, target)) return undefined;
      const method = methods[METHODS[(record.severity - 1) >> 2] ?? "info"] ?? methods.error;
      return forward(context, () => method?.apply(target, arrange(record.message, fieldsOf(record))));
    },
  };
}
