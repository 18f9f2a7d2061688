import { lengthOf } from "../base/characters.ts";
import { readBuiltIn, readRarePrimitive } from "./built-ins.ts";
import { type Copier, SCALAR_BYTES } from "./copier.ts";
import { bytesIfPlain } from "./credential-text.ts";
import { createErrorReader, type ErrorReader } from "./error-reader.ts";
import { holdsSecret } from "./error-secrets.ts";
import { answerOf } from "./errors.ts";
import { valueText } from "./json-value.ts";
import { type AnyObject, isError, readItem, readProperty, readValues, summariseEmitter } from "./kinds.ts";
import { enter, type Place } from "./paths.ts";
import { type KeyVerdict, MASK_MARGIN, type Policy } from "./policy.ts";
import { pseudonymise } from "./pseudonyms.ts";
import { cutText, utf8Length } from "./text.ts";
import {
  CIRCULAR,
  emptyFields,
  type Fields,
  REDACTED,
  setField,
  TRUNCATED,
  toFields,
  toPlain,
  UNREADABLE,
  type Value,
} from "./value.ts";

const PSEUDONYM_BYTES = 46;

/** The objects on the way down to the value being read, innermost first. */
export interface Trail {
  readonly object: object;
  readonly outer: Trail | undefined;
  readonly depth: number;
}

export const deeper = (outer: Trail | undefined, object: object): Trail => ({
  object,
  outer,
  depth: outer ? outer.depth + 1 : 1,
});

/**
 * One pass over the caller's data that copies, redacts and bounds it. It keeps the budget of a single record.
 * Whatever throws while a value is read costs only that value.
 */
export class Snapshot implements Copier {
  declare readonly policy: Policy;
  /** Bytes of keys and values so far. */
  bytes = 0;
  valueCount = 0;
  isTruncated = false;
  /** Where the value being read is. Kept only if the policy has rules on paths. */
  declare place: Place;
  /** Set while an error, or whatever else was thrown, is being read. */
  errorReader: ErrorReader | undefined = undefined;
  /** Set once keys come from somewhere that does not keep them unique, so that the usual record pays for no check. */
  keysMayRepeat = false;
  declare maxBytes: number;
  declare private readonly maxValues: number;
  trail: Trail | undefined = undefined;

  constructor(policy: Policy) {
    this.policy = policy;
    this.place = policy.top;
    this.maxBytes = policy.limits.recordBytes;
    this.maxValues = policy.limits.values;
  }

  get isFull(): boolean {
    return this.bytes >= this.maxBytes || this.valueCount >= this.maxValues;
  }

  /** The snapshot of any value, or undefined for undefined. */
  value(input: unknown): Value | undefined {
    this.valueCount++;
    if (typeof input === "string") return this.string(input);
    if (typeof input === "number" || typeof input === "boolean" || input === null) {
      this.bytes += SCALAR_BYTES;
      return input;
    }
    return input === undefined ? undefined : this.composite(input);
  }

  /** Apart from `value`, which the engine can then inline. */
  private composite(input: unknown): Value | undefined {
    const { place, trail } = this;
    try {
      return typeof input === "object" ? this.object(input as AnyObject) : readRarePrimitive(this, input);
    } catch {
      this.trail = trail;
      this.place = place;
      return UNREADABLE;
    }
  }

  /** Masks and bounds a text that strict mode leaves visible, such as the message. */
  text(input: string): string {
    const { policy } = this;
    const room = Math.min(policy.limits.stringBytes, this.maxBytes - this.bytes);
    const mayBePlain = lengthOf(input) <= room && this.errorReader === undefined && !policy.readsEveryString;
    const bytes = mayBePlain ? bytesIfPlain(input) : -1;
    if (bytes < 0 || bytes > room) return this.carefulText(input, room);
    this.bytes += bytes;
    return input;
  }

  private carefulText(input: string, room: number): string {
    const masked = this.policy.maskStart(input, Math.max(room, 0), this.errorReader?.quotes);
    const bytes = utf8Length(masked);
    if (bytes <= room && input.length <= Math.max(room, 0) + MASK_MARGIN) {
      this.bytes += bytes;
      return masked;
    }
    this.bytes += Math.min(bytes, Math.max(room, 0));
    this.isTruncated = true;
    return cutText(masked, room);
  }

  /** Whether strict mode hides a string at the current path. */
  get isPrivate(): boolean {
    return this.policy.rules.strict && !this.place.includes("allow") && !this.place.includes("hash");
  }

  /** Text for any value, redacted as an attribute would be. */
  show(input: unknown, place: Place = this.place): string {
    const value = this.valueAt(place, input);
    return value === undefined ? "undefined" : valueText(toPlain(value));
  }

  /** Runs `read` with the wider search for secrets that errors get. */
  insideError<T>(read: (reader: ErrorReader) => T): T {
    const outer = this.errorReader;
    this.errorReader ??= createErrorReader(this.policy, (value, place) => this.show(value, place));
    try {
      return read(this.errorReader);
    } finally {
      this.errorReader = outer;
    }
  }

  /** Adds a key and the snapshot of its value, unless the value is undefined. */
  field(fields: Fields, key: string, input: unknown): void {
    this.put(fields, fields.keys.length, key, input);
  }

  /** Like `field`, at the index `at`, over whatever is there. Returns the next free index. */
  private put(fields: Fields, at: number, key: string, input: unknown): number {
    if (input === undefined) return at;
    const verdict = this.policy.verdict(key);
    const value = this.valueUnder(verdict, input);
    if (value === undefined) return at;
    if (verdict.isRenamed) this.keysMayRepeat = true;
    fields.keys[at] = this.keysMayRepeat ? unusedName(fields.keys, at, verdict.name) : verdict.name;
    fields.values[at] = value;
    return at + 1;
  }

  /** The snapshot of the value of a key, whose bytes it counts too. */
  private valueUnder(verdict: KeyVerdict, input: unknown): Value | undefined {
    const isGuarded = verdict.isSensitive || this.errorReader !== undefined || this.policy.tracksPaths;
    const value = isGuarded ? this.guarded(verdict, input) : this.value(input);
    if (value !== undefined) this.bytes += verdict.bytes;
    return value;
  }

  /** The properties of `source` that `keys` lists, after any that `fields` has. */
  properties(source: object, keys: readonly string[], fields: Fields): Fields {
    const limit = this.policy.limits.entries;
    for (let index = 0; index < keys.length; index++) {
      if (index >= limit || this.isFull) return this.markMap(fields, keys.length - index);
      const key = keys[index] as string;
      this.field(fields, key, readProperty(source, key, UNREADABLE));
    }
    return fields;
  }

  /** Turns keys and the caller's values into their snapshot in place. Returns how many found no room. */
  convert(fields: Fields): number {
    const { keys, values } = fields;
    const count = keys.length;
    const shape = this.policy.shapes.find(keys);
    let index = 0;
    let kept = 0;
    for (; index < count && !this.isFull; index++) {
      const input = values[index];
      if (shape === undefined) kept = this.put(fields, kept, keys[index] as string, input);
      else if (input !== undefined) {
        const value = this.valueUnder(shape.verdicts[index] as KeyVerdict, input);
        if (value === undefined) continue;
        if (kept < index) keys[kept] = keys[index] as string;
        values[kept++] = value;
      }
    }
    if (kept < count) keys.length = values.length = kept;
    else fields.shape = shape;
    return count - index;
  }

  private ownProperties(source: object): Fields {
    const keys = Object.keys(source);
    const inputs = keys.length <= this.policy.limits.entries ? readValues(source, keys) : undefined;
    if (!inputs) return this.properties(source, keys, emptyFields());
    const fields = toFields(keys, inputs as Value[]);
    const omitted = this.convert(fields);
    return omitted > 0 ? this.markMap(fields, omitted) : fields;
  }

  string(input: string): string {
    return this.policy.tracksPaths ? this.placedString(input) : this.text(input);
  }

  private placedString(input: string): string {
    const { pseudonymOf } = this.policy.rules;
    if (!pseudonymOf || !this.place.includes("hash")) return this.isPrivate ? REDACTED : this.text(input);
    // The whole text is hashed, or none of it: a pseudonym must not depend on the room that is left.
    this.bytes += Math.max(input.length, PSEUDONYM_BYTES);
    return input.length > this.policy.limits.stringBytes ? this.mark() : pseudonymOf(input);
  }

  /** pino's mark is left as it is, since queries look for it. */
  private redacted(input?: unknown): string {
    this.valueCount++;
    this.bytes += REDACTED.length;
    return input === "[Redacted]" ? input : REDACTED;
  }

  /** The snapshot of a value whose key or place may be under a rule. */
  private guarded({ name, rule, isCredential }: KeyVerdict, input: unknown): Value | undefined {
    const { policy, trail } = this;
    if (rule === "hide") return this.redacted(input);
    const place = policy.tracksPaths ? enter(this.place, name) : this.place;
    const isSecret =
      (isCredential && (rule !== undefined || place.includes("hash"))) ||
      (this.errorReader &&
        trail &&
        holdsSecret(policy, name, trail.object as AnyObject, trail.outer?.object as AnyObject));
    if (isSecret && input !== null && typeof input !== "boolean" && !isError(input)) return this.redacted(input);
    return this.valueAt(rule === "hash" ? [...place, rule] : place, input);
  }

  /** The snapshot of the value at `place`. */
  valueAt(place: Place, input: unknown): Value | undefined {
    if (place.includes("hide")) return this.redacted();
    const { pseudonymOf } = this.policy.rules;
    const outer = this.place;
    this.place = place;
    const value = this.value(input);
    this.place = outer;
    const startsHashing = pseudonymOf && place.includes("hash") && !outer.includes("hash");
    return startsHashing && value !== undefined ? pseudonymise(value, pseudonymOf) : value;
  }

  private object(input: AnyObject): Value | undefined {
    const { trail } = this;
    for (let step = trail; step !== undefined; step = step.outer) if (step.object === input) return CIRCULAR;
    if (trail && trail.depth > this.policy.limits.depth) return this.mark();
    this.trail = deeper(trail, input);
    const value = this.contents(input);
    this.trail = trail;
    return value;
  }

  private contents(input: AnyObject): Value | undefined {
    const isArray = Array.isArray(input);
    let standIn = input.toLogValue;
    if (typeof standIn !== "function") {
      const builtIn = isArray || input.constructor === Object ? undefined : readBuiltIn(this, input);
      if (builtIn !== undefined) return builtIn;
      standIn = input.toJSON;
    }
    if (typeof standIn === "function") {
      const replacement: unknown = standIn.call(input);
      if (replacement !== input) return this.value(replacement);
    }
    if (isArray) return this.list(input, input.length);
    if (!this.errorReader) return this.ownProperties(input);
    return summariseEmitter(input) ?? this.ownProperties(("statusText" in input && answerOf(input)) || input);
  }

  list(source: object, length: number): Value[] {
    const count = Math.min(length, this.policy.limits.entries);
    const items = new Array<Value>(count);
    let index = 0;
    for (; index < count && !this.isFull; index++) {
      const item = readItem(source, index);
      items[index] =
        (this.policy.tracksPaths ? this.valueAt(enter(this.place, String(index)), item) : this.value(item)) ?? null;
    }
    if (index < length) items.splice(index, count, this.mark(length - index));
    return items;
  }

  mark(omitted?: number): string {
    this.isTruncated = true;
    return omitted === undefined ? TRUNCATED : `[truncated: ${omitted} more]`;
  }

  markMap(fields: Fields, omitted: number): Fields {
    setField(fields, TRUNCATED, this.mark(omitted));
    return fields;
  }
}

/** A name that none of the first `count` keys has. */
function unusedName(keys: readonly string[], count: number, name: string): string {
  let unused = name;
  for (let number = count + 1; count > 0 && keys.lastIndexOf(unused, count - 1) >= 0; number++)
    unused = `${name}#${number}`;
  return unused;
}
