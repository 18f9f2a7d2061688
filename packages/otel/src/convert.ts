import { type Double, type Fields, isDouble, isFields, narrowBigInt, type Value } from "@spanlog/core/internal";

/** The SDK's JSON exporters write every whole number as an int64, and a collector refuses the request if it is not. */
const INT64_LIMIT = 2 ** 63;

/** A simple value in a form that the SDK keeps and that all of its exporters can write. */
export function toPrimitive(value: string | number | boolean | bigint | Double): string | number | boolean {
  if (typeof value === "string") return value.toWellFormed();
  if (typeof value === "bigint") return narrowBigInt(value);
  if (typeof value === "boolean") return value;
  const number = value.valueOf();
  return Math.abs(number) < INT64_LIMIT ? number : String(number);
}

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
