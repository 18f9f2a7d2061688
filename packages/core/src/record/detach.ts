// What waits in memory must weigh what it seems to. An entry as it was captured can keep far more alive.

import { ROOT_CONTEXT } from "@opentelemetry/api";
import { ownCopy } from "../values/text.ts";
import { type Fields, isFields, toFields, type Value } from "../values/value.ts";
import { type Entry, fieldsOf } from "./entry.ts";

/** Roughly what the engine's objects take around an entry, a collection or byte array, and any other value. */
const ENTRY_BYTES = 384;
const OBJECT_BYTES = 192;
const VALUE_BYTES = 48;

/** Marks the context of a record that another library gave to the Logs API. It is all that a held record keeps of one. */
export const FROM_LOGS_API: symbol = /* @__PURE__ */ Symbol.for("spanlog.fromLogsApi.v1");

class Scale {
  bytes = ENTRY_BYTES;

  text(text: string): string {
    // A string that was cut from one with any wide character has two bytes for each of its own.
    this.bytes += 2 * text.length;
    return ownCopy(text);
  }

  fields({ keys, values }: Fields): Fields {
    return toFields(
      keys.map((key) => this.text(key)),
      values.map((value) => this.value(value)),
    );
  }

  private value(value: Value): Value {
    this.bytes += typeof value === "object" ? OBJECT_BYTES : VALUE_BYTES;
    if (typeof value === "string") return this.text(value);
    if (Array.isArray(value)) return value.map((item) => this.value(item));
    if (value instanceof Uint8Array) this.bytes += value.length;
    return isFields(value) ? this.fields(value) : value;
  }
}

/** An entry that is fit to be held, and the memory that it keeps alive. */
export interface Detached {
  readonly entry: Entry;
  readonly bytes: number;
}

/** A copy of an entry without its context, which holds the span and the request, or the parents of its strings. */
export function detach(entry: Entry): Detached {
  const scale = new Scale();
  const message = scale.text(entry.message);
  const fields = scale.fields(fieldsOf(entry));
  for (const tag of entry.tags ?? []) scale.text(tag);
  // Ids that came in a header are slices of it.
  const ids = entry.ids && {
    ...entry.ids,
    traceId: scale.text(entry.ids.traceId),
    spanId: scale.text(entry.ids.spanId),
  };
  const context = entry.context.getValue(FROM_LOGS_API) ? ROOT_CONTEXT.setValue(FROM_LOGS_API, true) : ROOT_CONTEXT;
  const copy = { ...entry, message, fields, ids, bindings: undefined, context, record: undefined };
  return { entry: copy, bytes: scale.bytes };
}
