import { type Fields, isDouble, toBase64, type Value, walkDotted } from "@spanlog/core/internal";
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
  const take = (path: string, value: Value): boolean => {
    const simple = leafOf(value) ?? uniformArray(value);
    if (simple === undefined) return false;
    let key = path;
    while (key === "__proto__" || Object.hasOwn(flat, key)) key += "_";
    flat[key] = simple;
    room--;
    return true;
  };
  walkDotted(fields, take, () => room > 0);
  return flat;
}
