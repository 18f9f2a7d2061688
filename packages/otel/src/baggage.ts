import { type Baggage, propagation } from "@opentelemetry/api";
import type { Filter } from "@spanlog/core";
import {
  type Bindings,
  bind,
  checkList,
  currentPolicy,
  cutText,
  defineFilter,
  type Entry,
  fieldsOf,
  invalid,
  mergeFields,
  utf8Prefix,
} from "@spanlog/core/internal";

const MAX_KEYS = 32;
const MAX_VALUE_BYTES = 256;

/** Keys under `spanlog.` are spanlog's own, and one of them carries a credential. */
const isKey = (key: unknown): key is string => typeof key === "string" && key !== "" && !key.startsWith("spanlog.");

/** Masked before it is cut, or half of a credential would pass for harmless text. */
function shown(value: string): string {
  const masked = currentPolicy().mask(value, false);
  return utf8Prefix(masked, MAX_VALUE_BYTES) === masked ? masked : cutText(masked, MAX_VALUE_BYTES);
}

function read(baggage: Baggage, keys: readonly string[]): Bindings {
  const values = keys.map((key) => [key, baggage.getEntry(key)?.value] as const);
  return bind(
    Object.fromEntries(values.map(([key, value]) => [key, value === undefined ? value : shown(String(value))])),
  );
}

function withFields(entry: Entry, { fields: added, bytes }: Bindings): Entry {
  const fields = mergeFields(added, fieldsOf(entry));
  if (fields.keys.length <= currentPolicy().limits.attributes)
    return { ...entry, bindings: undefined, fields, size: entry.size + bytes, record: undefined };
  const dropped = fields.keys.length - fieldsOf(entry).keys.length;
  return { ...entry, droppedAttributes: entry.droppedAttributes + dropped, record: undefined };
}

/**
 * A filter that adds these keys of the active baggage to each record, as text. Any caller can set baggage, so each
 * value is redacted and cut at 256 bytes, and never replaces an attribute of the record's own.
 */
export function baggageAttributes(keys: readonly string[]): Filter {
  const allowed = [
    ...checkList("the keys of baggageAttributes", keys, isKey, "a name that does not begin with spanlog."),
  ];
  if (allowed.length === 0 || allowed.length > MAX_KEYS)
    invalid("the keys of baggageAttributes", keys, `1 to ${MAX_KEYS} names`);
  const known = new WeakMap<Baggage, Bindings>();
  return defineFilter({
    run(entry, next) {
      const baggage = propagation.getBaggage(entry.context);
      if (!baggage) return next(entry);
      const found = known.get(baggage) ?? read(baggage, allowed);
      known.set(baggage, found);
      next(found.fields.keys.length > 0 ? withFields(entry, found.current(currentPolicy())) : entry);
    },
  });
}
