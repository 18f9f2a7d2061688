import type { Context, SpanContext } from "@opentelemetry/api";
import { privateKey } from "../base/registry.ts";
import { flattenFields } from "../values/flatten.ts";
import { type Fields, mergeFields, toPlain } from "../values/value.ts";
import type { Bindings } from "./bindings.ts";
import type { Level } from "./levels.ts";
import type { LogRecord } from "./record.ts";
import type { Source } from "./source.ts";

/**
 * A record on its way through spanlog, in the form that is cheapest to encode. Code from outside never sees one:
 * it gets `recordOf(entry)`. An entry is not changed once it has left `capture`; a changed one is a copy.
 */
export interface Entry {
  readonly time: number;
  /** Nanoseconds after `time`, which keep the records of one millisecond apart and in order over OTLP. */
  readonly nanos: number;
  readonly level: Level;
  readonly logger: string;
  readonly message: string;
  /** Ambient and bound attributes. No key is both here and in `fields`. */
  readonly bindings: Bindings | undefined;
  readonly fields: Fields;
  readonly droppedAttributes: number;
  /** Bytes of message, keys and values, a number counting as eight. */
  readonly size: number;
  readonly ids: SpanContext | undefined;
  readonly context: Context;
  readonly event: string | undefined;
  readonly tags: readonly string[] | undefined;
  /** Where the call was made, if the configuration, a sink or a filter asked. */
  readonly source: Source | undefined;
  /**
   * - `normal`: at or above its logger's level.
   * - `below-level`: captured only because a stage may want it. It reaches no sink.
   * - `released`: a stage has let it through, whatever the level. Sampling leaves it alone.
   * - `sampled-out`: goes only to the sinks that count volume.
   */
  readonly status: "normal" | "below-level" | "released" | "sampled-out";
  /** Caches `recordOf`. */
  record: LogRecord | undefined;
}

/** The hidden link from a record back to its entry. Spreading a record does not copy it. */
export const ENTRY: unique symbol = /* @__PURE__ */ privateKey("entry") as never;

/** All of an entry's attributes. */
export function fieldsOf({ bindings, fields }: Entry): Fields {
  return bindings ? mergeFields(bindings.fields, fields) : fields;
}

/** The entry with its attributes under dotted keys. */
export function flattenEntry(entry: Entry): Entry {
  const fields = fieldsOf(entry);
  const flat = flattenFields(fields);
  return flat === fields ? entry : { ...entry, bindings: undefined, fields: flat, record: undefined };
}

/** The public form of an entry, made on first use and shared from then on. */
export function recordOf(entry: Entry): LogRecord {
  if (entry.record) return entry.record;
  const { ids, event, tags, droppedAttributes } = entry;
  const record: LogRecord = {
    time: entry.time,
    level: entry.level.name,
    severity: entry.level.severity,
    logger: entry.logger,
    message: entry.message.toWellFormed(),
    attributes: toPlain(fieldsOf(entry)),
    ...(ids && { traceId: ids.traceId, spanId: ids.spanId, traceFlags: ids.traceFlags & 0xff }),
    ...(event !== undefined && { event }),
    ...(tags && { tags }),
    ...(droppedAttributes > 0 && { droppedAttributes }),
  };
  entry.record = Object.freeze(Object.defineProperty(record, ENTRY, { value: entry }));
  return entry.record;
}
