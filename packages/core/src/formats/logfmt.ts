import { escapeControls } from "../base/escape.ts";
import { valueText } from "../values/json-value.ts";
import type { LogValue } from "../values/value.ts";
import { defineFormat, type Format } from "./format.ts";
import { flagsText, isMap, pairText } from "./parts.ts";

const OWN_KEYS = ["time", "level", "logger", "msg", "trace_id", "span_id", "trace_flags", "event", "tags"];

const pair = (key: string, value: LogValue): string =>
  `${escapeControls(key.replace(/[\s="\\]/g, "_"))}=${pairText(valueText(value))}`;

function flatten(key: string, value: LogValue): string[] {
  const inner = isMap(value) ? Object.entries(value) : [];
  return inner.length > 0 ? inner.flatMap(([name, item]) => flatten(`${key}.${name}`, item)) : [pair(key, value)];
}

/** `key=value` pairs, with nested maps as dotted keys. An attribute named like a field gets `attributes.` before it. */
export function logfmtFormat(): Format {
  return defineFormat((record) => {
    const { level, logger, message, traceId, spanId, traceFlags, event, tags } = record;
    const flags = traceFlags === undefined ? undefined : flagsText(traceFlags);
    const own = [
      new Date(record.time).toISOString(),
      level,
      logger || undefined,
      message,
      traceId,
      spanId,
      flags,
      event,
      tags?.join(","),
    ];
    const attributes = Object.entries(record.attributes).flatMap(([key, value]) =>
      flatten(OWN_KEYS.includes(key.replace(/[\s="\\]/g, "_")) ? `attributes.${key}` : key, value),
    );
    return [
      ...own.flatMap((value, index) => (value === undefined ? [] : pair(OWN_KEYS[index] as string, value))),
      ...attributes,
    ].join(" ");
  });
}
