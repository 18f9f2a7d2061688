import { type Fields, isDouble, isFields, toBase64, type Value } from "@spanlog/core/internal";
import { toPrimitive } from "./convert.ts";

type Primitive = string | number | boolean;

/** All that a span event can hold. */
export type FlatAttributes = Record<string, Primitive | string[] | number[] | boolean[]>;

/** The SDK's default limit for one event. */
const MAX_ATTRIBUTES = 128;

function leafOf(value: Value): Primitive | undefined {
  if (value instanceof Uint8Array) return toBase64(value);
  return typeof value !== "object" || isDouble(value) ? toPrimitive(value) : undefined;
}

function uniformArray(value: Value): FlatAttributes[string] | undefined {
  if (!Array.isArray(value)) return undefined;
  const items = value.map(leafOf);
  const isUniform = items.every((item) => item !== undefined && typeof item === typeof items[0]);
  return isUniform ? (items as string[]) : undefined;
}

/**
 * Adds fields to `flat` under dotted keys, shallow ones first, so that one large value cannot crowd out the others.
 * A mixed array is spread over its indexes, a null is left out, and a key that is taken gains an underscore.
 */
export function flattenInto(flat: FlatAttributes, fields: Fields): FlatAttributes {
  let room = MAX_ATTRIBUTES - Object.keys(flat).length;
  const containers: [prefix: string, Fields | Value[]][] = [["", fields]];
  for (const [prefix, container] of containers) {
    const { keys, values } = Array.isArray(container) ? { keys: undefined, values: container } : container;
    for (let index = 0; index < values.length && room > 0; index++) {
      const value = values[index] as Value;
      let key = prefix + (keys ? keys[index] : index);
      const simple = leafOf(value) ?? uniformArray(value);
      if (simple !== undefined) {
        while (key === "__proto__" || Object.hasOwn(flat, key)) key += "_";
        flat[key] = simple;
        room--;
      } else if (Array.isArray(value) || isFields(value)) containers.push([`${key}.`, value]);
    }
  }
  return flat;
}
