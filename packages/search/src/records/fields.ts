import type { LogAttributes, LogValue } from "@spanlog/core";

/** Joins a repeated key to its number, as in `id#1`. */
export const REPEAT_MARK = "#";

/** The fields of one line, in their order. A key may occur more than once, which `JSON.parse` would hide. */
export class Fields {
  readonly keys: (string | undefined)[];
  private readonly values: LogValue[];

  constructor(keys: string[], values: LogValue[]) {
    this.keys = keys;
    this.values = values;
  }

  has(key: string): boolean {
    return this.keys.includes(key);
  }

  /** The first value of a key. */
  get(key: string): LogValue | undefined {
    const index = this.keys.indexOf(key);
    return index < 0 ? undefined : this.values[index];
  }

  /** Removes the first or the last value of a key. */
  take(key: string, which: "first" | "last" = "first"): LogValue | undefined {
    const index = which === "first" ? this.keys.indexOf(key) : this.keys.lastIndexOf(key);
    if (index < 0) return undefined;
    this.keys[index] = undefined;
    return this.values[index];
  }

  /** Removes the first of these keys whose value `convert` makes something of, and returns that. */
  takeAs<T>(keys: readonly string[] | undefined, convert: (value: LogValue) => T | undefined): T | undefined {
    for (const key of keys ?? []) {
      const value = this.get(key);
      const result = value === undefined ? undefined : convert(value);
      if (result === undefined) continue;
      this.take(key);
      return result;
    }
    return undefined;
  }

  add(key: string, value: LogValue): void {
    this.keys.push(key);
    this.values.push(value);
  }

  /** Adds the members of a map. */
  addAll(map: LogAttributes, prefix = ""): void {
    for (const key of Object.keys(map)) this.add(prefix + key, map[key] as LogValue);
  }

  /** Respells the key of a plain value, unless that would hide another. */
  rename(key: string, name: string): void {
    const index = this.keys.indexOf(key);
    if (index >= 0 && typeof this.values[index] !== "object" && !this.has(name)) this.keys[index] = name;
  }

  /** What was not taken. The last value of a repeated key has its name, and the earlier ones are numbered. */
  rest(): LogAttributes {
    const rest: Record<string, LogValue> = {};
    let earlier: [string, LogValue][] | undefined;
    for (let index = 0; index < this.keys.length; index++) {
      const key = this.keys[index];
      const value = this.values[index] as LogValue;
      if (key === undefined) continue;
      if (Object.hasOwn(rest, key) && rest[key] !== value) {
        earlier ??= [];
        earlier.push([key, rest[key] as LogValue]);
      }
      if (key !== "__proto__") rest[key] = value;
      else Object.defineProperty(rest, key, { value, enumerable: true, writable: true, configurable: true });
    }
    if (earlier) addNumbered(rest, earlier);
    return rest;
  }
}

function addNumbered(attributes: Record<string, LogValue>, pairs: [string, LogValue][]): void {
  const counts = new Map<string, number>();
  for (const [key, value] of pairs) {
    let count = (counts.get(key) ?? 0) + 1;
    while (Object.hasOwn(attributes, key + REPEAT_MARK + count)) count++;
    counts.set(key, count);
    attributes[key + REPEAT_MARK + count] = value;
  }
}

export const fieldsOf = (object: LogAttributes): Fields => new Fields(Object.keys(object), Object.values(object));
