import { walkDotted } from "./flatten.ts";
import { narrowBigInt } from "./json-value.ts";
import { toBase64 } from "./text.ts";
import { type Double, type Fields, isDouble, type Value } from "./value.ts";

type Primitive = string | number | boolean;

/** All that a span or its event can hold. */
export type FlatAttributes = Record<string, Primitive | string[] | number[] | boolean[]>;

/** The SDK's default limit for one span or event. */
const MAX_ATTRIBUTES = 128;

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

function leafOf(value: Value): Primitive | undefined {
  if (typeof value !== "object" || isDouble(value)) return toPrimitive(value);
  return value instanceof Uint8Array ? toBase64(value) : undefined;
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
