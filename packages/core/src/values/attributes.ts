import type { ErrorReader } from "./error-reader.ts";
import { type AnyObject, isError, readProperty, readValues } from "./kinds.ts";
import { addMainError } from "./main-error.ts";
import { deeper, Snapshot } from "./snapshot.ts";
import { emptyFields, type Fields, isFields, setField, toFields, UNREADABLE, type Value } from "./value.ts";

const isErrorKey = (key: string): boolean => key === "error" || key === "err";

/** The top level of a record, where the attribute limit holds and the main error becomes `exception.*`. */
export class AttributeSnapshot extends Snapshot {
  fields: Fields = emptyFields();
  droppedAttributes = 0;
  /** Leaves out the main error's stack trace, which an earlier record has. */
  omitsStack = false;
  /** The reader of the main error, once there is one. */
  mainError: ErrorReader | undefined = undefined;

  /** Adds whatever was passed as attributes. What is not a map goes under `fallbackKey`. */
  add(input: unknown, fallbackKey = "value"): void {
    if (input === undefined || input === null) return;
    try {
      if (isPlainObject(input)) this.addProperties(input);
      else if (isError(input)) this.addProperties({ error: input });
      else this.addOther(input, fallbackKey);
    } catch {
      setField(this.fields, fallbackKey, UNREADABLE);
    }
    this.trail = undefined;
  }

  /** The record's message, masked as its main error is: the one often repeats the other. */
  maskLikeMainError(message: string): string {
    return this.mainError ? this.policy.mask(message, true, this.mainError.quotes) : message;
  }

  private addProperties(source: AnyObject): void {
    const keys = Object.keys(source);
    const isUsual =
      this.fields.keys.length === 0 && keys.length <= this.policy.limits.attributes && !keys.some(isErrorKey);
    const inputs = isUsual ? readValues(source, keys) : undefined;
    this.trail = deeper(undefined, source);
    if (!inputs) {
      this.addOneByOne(source, keys);
      return;
    }
    const fields = toFields(keys, inputs as Value[]);
    const omitted = this.convert(fields);
    this.fields = fields;
    if (omitted > 0) this.dropAttribute(omitted);
  }

  private addOneByOne(source: AnyObject, keys: readonly string[]): void {
    const limit = this.policy.limits.attributes;
    this.keysMayRepeat ||= this.fields.keys.length > 0;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as string;
      const hasRoom = this.fields.keys.length < limit && !this.isFull;
      const value = hasRoom || isErrorKey(key) ? readProperty(source, key, UNREADABLE) : undefined;
      if (isErrorKey(key) && !this.mainError && isError(value))
        addMainError(this, keys.includes("error") ? key : "error", value);
      else if (!hasRoom) this.dropAttribute();
      // Whatever was thrown quotes credentials as readily as an error does.
      else if (isErrorKey(key)) this.insideError(() => this.field(this.fields, key, value));
      else this.field(this.fields, key, value);
    }
  }

  private addOther(input: unknown, fallbackKey: string): void {
    const isThrownText = typeof input === "string" && isErrorKey(fallbackKey);
    const value = isThrownText ? this.insideError(() => this.value(input)) : this.value(input);
    if (value === undefined) return;
    const { keys, values } = isFields(value) ? value : toFields([fallbackKey], [value]);
    keys.forEach((key, index) => {
      if (this.fields.keys.length < this.policy.limits.attributes) setField(this.fields, key, values[index] as Value);
      else this.dropAttribute();
    });
  }

  dropAttribute(count = 1): void {
    this.droppedAttributes += count;
    this.isTruncated = true;
  }
}

function isPlainObject(input: unknown): input is AnyObject {
  if (typeof input !== "object") return false;
  const { toLogValue, toJSON, constructor: maker } = input as AnyObject;
  if (typeof toLogValue === "function" || typeof toJSON === "function") return false;
  // Asking for the prototype is the slower test.
  return maker === Object || [Object.prototype, null].includes(Object.getPrototypeOf(input));
}
