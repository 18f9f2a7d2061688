/** A value as sinks and filters see it: redacted, within the limits, and no longer the caller's. */
export type LogValue = string | number | boolean | bigint | null | Uint8Array | readonly LogValue[] | LogAttributes;

/** A map of logged values. */
export interface LogAttributes {
  readonly [key: string]: LogValue;
}

/**
 * A whole number that must stay a double. It is a boxed number, which every copy of spanlog recognises and which
 * other code reads as the number it holds.
 */
export interface Double {
  valueOf(): number;
  toFixed(digits?: number): string;
}

/** A snapshot value. */
export type Value = string | number | boolean | bigint | null | Double | Uint8Array | Value[] | Fields;

/**
 * A snapshot map, with unique non-empty keys. Two arrays are cheaper to fill and to walk than an object with
 * arbitrary keys, and give no key a special meaning.
 */
export interface Fields {
  readonly keys: string[];
  readonly values: Value[];
  /** Read it through `shapeOf`. */
  shape: Shape | undefined;
}

/** What all maps with one sequence of keys share. Each format keeps its form of the keys here. */
export interface Shape {
  /** How many keys it has. */
  readonly size: number;
  json: Int32Array | undefined;
  protobuf: Int32Array | undefined;
  /** The keys under the first path at which it was flattened. */
  dotted: { readonly path: string; readonly keys: readonly string[] } | undefined;
}

/** The shape of the keys, unless one has been added since. Keys are never replaced or removed in a finished map. */
export const shapeOf = ({ keys, shape }: Fields): Shape | undefined =>
  shape !== undefined && shape.size === keys.length ? shape : undefined;

export const REDACTED = "[redacted]";
export const CIRCULAR = "[circular]";
export const UNREADABLE = "[unreadable]";
export const TRUNCATED = "[truncated]";

/** All maps are made here, so that the engine sees one kind of object wherever they are read. */
export const toFields = (keys: string[], values: Value[], shape?: Shape): Fields => ({ keys, values, shape });

export const emptyFields = (): Fields => toFields([], []);

export const isDouble = (value: unknown): value is Double => value instanceof Number;

export function isFields(value: Value | undefined): value is Fields {
  return typeof value === "object" && value !== null && Array.isArray((value as Fields).keys);
}

export function getField(fields: Fields, key: string): Value | undefined {
  const index = fields.keys.indexOf(key);
  return index < 0 ? undefined : fields.values[index];
}

/** Adds a field, or replaces the one with that key. */
export function setField(fields: Fields, key: string, value: Value): void {
  const index = fields.keys.indexOf(key);
  fields.values[index < 0 ? fields.keys.push(key) - 1 : index] = value;
}

/** The fields of both; on one key, `over` wins. */
export function mergeFields(under: Fields, over: Fields): Fields {
  const merged = toFields(under.keys.slice(), under.values.slice());
  over.keys.forEach((key, index) => void setField(merged, key, over.values[index] as Value));
  return merged;
}

/** A snapshot as frozen, ordinary JavaScript data. Whole doubles become numbers unless `keepDoubles` is true. */
export function toPlain(value: Fields, keepDoubles?: boolean): LogAttributes;
export function toPlain(value: Value, keepDoubles?: boolean): LogValue;
export function toPlain(value: Value, keepDoubles = false): LogValue {
  if (typeof value === "string") return value.toWellFormed();
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map((item) => toPlain(item, keepDoubles)));
  if (value instanceof Uint8Array) return value.slice();
  if (isDouble(value)) return keepDoubles ? (value as number) : value.valueOf();
  const pairs = value.keys.map((key, index) => [key, toPlain(value.values[index] as Value, keepDoubles)]);
  return Object.freeze(Object.fromEntries(pairs));
}

/** Marks a number as a double, so that `double(2)` has the same type in the backend as `2.5`. */
export function double(value: number): Double {
  return Object(Number(value));
}

const redacted = (): string => REDACTED;
const SECRET = { toLogValue: redacted, toJSON: redacted, toString: redacted };

/** Stands in for a value that must not be logged. It reads `[redacted]` as an attribute and inside a message. */
export function secret(_value: unknown): { toLogValue(): string } {
  return SECRET;
}
