import { type Fields, isDouble, isFields, toPrimitive, type Value } from "@spanlog/core/internal";

function toAnyValue(value: Value): unknown {
  if (value === null) return value;
  if (typeof value !== "object" || isDouble(value)) return toPrimitive(value);
  if (Array.isArray(value)) return value.map(toAnyValue);
  return isFields(value) ? toAnyMap(value, true) : value.slice();
}

/** Fields as attributes of the Logs API. A key that the SDK would trip over gains an underscore. */
export function toAnyMap({ keys, values }: Fields, isNested = false): Record<string, unknown> {
  const map: Record<string, unknown> = {};
  for (let index = 0; index < keys.length; index++) {
    let key = keys[index] as string;
    // The SDK copies by assignment, and takes a map with a `constructor` for a class instance, which it drops.
    if (key === "__proto__" || (isNested && key === "constructor")) while (keys.includes(key)) key += "_";
    map[key] = toAnyValue(values[index] as Value);
  }
  return map;
}
