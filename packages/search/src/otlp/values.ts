import {
  child,
  children,
  double,
  field,
  has,
  integer,
  MAX_DEPTH,
  type Message,
  plainInteger,
  text,
  tooDeep,
  wrongType,
} from "./fields.ts";

/** A value as a JSON line would hold it. */
export type Value = string | number | boolean | null | Value[] | Attributes;
export type Attributes = { [key: string]: Value };

/** The OTLP type of each value whose JSON form hides it, by the JSON text of its path. */
type WireTypes = Record<string, "int" | "double" | "bytes">;

export interface Attributed {
  attributes: Attributes;
  types?: WireTypes;
}

/** Each note repeats the keys above its value, so they are bounded apart from the request. */
const MAX_NOTES = 256;
const MAX_NOTED_KEY_LENGTH = 200;

/** Converts AnyValues to plain values, noting the types that the conversion hides. */
class ValueReader {
  types: WireTypes | undefined;
  #notes = 0;
  readonly #path: string[] = [];

  map(pairs: Message[]): Attributes {
    // fromEntries keeps a key named __proto__ as data.
    return Object.fromEntries(
      pairs.map((pair) => {
        const key = text(pair, "key");
        return [key, this.#member(key, child(pair, "value"))];
      }),
    );
  }

  value(any: Message): Value {
    if (has(any, "stringValue")) return text(any, "stringValue");
    if (has(any, "intValue")) {
      const value = plainInteger(integer(any, "intValue"));
      if (typeof value === "string") this.#note("int");
      return value;
    }
    if (has(any, "doubleValue")) {
      const value = double(any, "doubleValue");
      if (typeof value === "string" || Number.isInteger(value)) this.#note("double");
      return value;
    }
    if (has(any, "boolValue")) {
      if (typeof any.boolValue !== "boolean") throw wrongType("boolValue", "true or false", any.boolValue);
      return any.boolValue;
    }
    if (has(any, "kvlistValue")) return this.map(children(child(any, "kvlistValue"), "values"));
    if (has(any, "arrayValue"))
      return children(child(any, "arrayValue"), "values").map((item, index) => this.#member(String(index), item));
    if (has(any, "bytesValue")) {
      const bytes = field(any, "bytesValue");
      this.#note("bytes");
      return bytes instanceof Uint8Array ? Buffer.from(bytes).toString("base64") : text(any, "bytesValue");
    }
    return null;
  }

  #member(key: string, any: Message): Value {
    if (this.#path.push(key) > MAX_DEPTH) throw tooDeep();
    const value = this.value(any);
    this.#path.pop();
    return value;
  }

  #note(type: WireTypes[string]): void {
    if (++this.#notes > MAX_NOTES || this.#path.some((key) => key.length > MAX_NOTED_KEY_LENGTH)) return;
    this.types ??= {};
    this.types[JSON.stringify(this.#path)] = type;
  }
}

/** The `attributes` field of a message. */
export function attributesOf(message: Message): Attributed {
  const reader = new ValueReader();
  const attributes = reader.map(children(message, "attributes"));
  return { attributes, types: reader.types };
}

export const valueFrom = (any: Message): Value => new ValueReader().value(any);
