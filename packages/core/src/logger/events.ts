import { checkKeys, checkObject, checkType, invalid } from "../base/options.ts";
import { type Level, type LevelInput, requireLevel } from "../record/levels.ts";
import { reportOnce } from "../report.ts";
import type { AttributeSnapshot } from "../values/attributes.ts";
import { isStandIn } from "../values/pseudonyms.ts";
import { cleanName } from "../values/text.ts";
import { double, type Fields, isDouble, isFields, type Value } from "../values/value.ts";
import type { EventAttributes } from "./attribute-types.ts";

interface Scalars {
  string: string;
  bool: boolean;
  int: number | bigint;
  double: number;
  bytes: Uint8Array;
  time: Date;
  error: unknown;
  any: unknown;
}

/** A field's type: a scalar, `[]` for an array of it, `?` for optional; a nested map; or `[map]` for an array of maps. */
export type FieldType = `${keyof Scalars}${"" | "[]"}${"" | "?"}` | EventFields | readonly [EventFields];

/** An event's fields and their types. */
export interface EventFields {
  readonly [key: string]: FieldType;
}

type ValueOf<Type> = Type extends `${infer Required}?`
  ? ValueOf<Required> | undefined
  : Type extends `${infer Item}[]`
    ? readonly ValueOf<Item>[]
    : Type extends keyof Scalars
      ? Scalars[Type]
      : Type extends readonly [infer Item]
        ? readonly EventValues<Item>[]
        : EventValues<Type>;

/** The values that an event with these fields takes. */
export type EventValues<Fields> = {
  readonly [Key in keyof Fields as Fields[Key] extends `${string}?` ? never : Key]: ValueOf<Fields[Key]>;
} & {
  readonly [Key in keyof Fields as Fields[Key] extends `${string}?` ? Key : never]?: ValueOf<Fields[Key]>;
};

/** Refuses extra keys at any depth, in a variable too, where TypeScript's own check covers only a literal. */
type WithoutExtras<Type, Given> = Type extends string
  ? unknown
  : Type extends readonly [infer Item]
    ? readonly WithoutExtras<Item, Given extends readonly (infer GivenItem)[] ? GivenItem : never>[]
    : { [Key in keyof Given]: Key extends keyof Type ? WithoutExtras<Type[Key], Given[Key]> : never };

/** The arguments of `emit` after the event: its values, which may be left out if none is required. */
export type EventArguments<Fields, Given> =
  Record<never, never> extends EventValues<Fields>
    ? [values?: Given & EventValues<Fields> & WithoutExtras<Fields, Given> & EventAttributes]
    : [values: Given & EventValues<Fields> & WithoutExtras<Fields, Given> & EventAttributes];

/** A kind of record with a name and typed fields, for `log.emit`. */
export interface LogEvent<Fields extends EventFields> {
  readonly name: string;
  readonly level: Level;
  readonly message: string;
  readonly fields: Fields;
}

export interface AnyEvent extends LogEvent<EventFields> {
  /** Gives whole numbers in double fields their type, and warns once if the values do not fit. */
  conform(snapshot: AttributeSnapshot): void;
}

/** The options of `defineEvent`. */
export interface EventOptions<Fields extends EventFields> {
  /** Default `info`. */
  level?: LevelInput;
  /** Default: the event's name. */
  message?: string;
  fields?: Fields;
}

const FITS: Record<keyof Scalars, (value: Value) => boolean> = {
  string: (value) => typeof value === "string",
  bool: (value) => typeof value === "boolean",
  int: (value) => Number.isSafeInteger(value) || typeof value === "bigint",
  double: (value) => typeof value === "number" || isDouble(value),
  bytes: (value) => value instanceof Uint8Array,
  time: (value) => typeof value === "string",
  error: () => true,
  any: () => true,
};

/** Checks one snapshot value, adds what is wrong to `faults`, and returns the value to keep. */
type Check = (value: Value, faults: string[]) => Value;

function compileType(path: string, type: FieldType): Check {
  const expecting = (expected: string, fits: (value: Value) => boolean, convert: Check): Check => {
    return (value, faults) => {
      if (fits(value)) return convert(value, faults);
      if (!isStandIn(value)) faults.push(`${path} should be ${expected}`);
      return value;
    };
  };
  const arrayOf = (item: Check): Check =>
    expecting("an array", Array.isArray, (items, faults) => (items as Value[]).map((value) => item(value, faults)));
  if (Array.isArray(type) && type.length === 1) return arrayOf(compileType(path, type[0]));
  if (typeof type !== "string") return expecting("a map", isFields, compileMap(`${path}.`, type as EventFields));
  const [, scalar = "", brackets] = /^(\w+)(\[\])?\??$/.exec(type) ?? [];
  if (!Object.hasOwn(FITS, scalar)) {
    invalid(`fields.${path}`, type, `one of ${Object.keys(FITS).join(", ")}, with [] or ? if needed, or a map`);
  }
  const keep: Check = (value) => (scalar === "double" && Number.isSafeInteger(value) ? double(value as number) : value);
  const check = expecting(scalar, FITS[scalar as keyof Scalars], keep);
  return brackets ? arrayOf(check) : check;
}

function compileMap(prefix: string, types: EventFields): Check {
  checkObject(`fields.${prefix}`.slice(0, -1), types);
  const checks = new Map(Object.entries(types).map(([key, type]) => [key, compileType(prefix + key, type)]));
  // The main error leaves the place where it was given, for `exception.*` and `error`.
  const isMainError = (key: string): boolean =>
    prefix === "" && /^err(or)?$/.test(key) && /^(error|any)/.test(String(types[key]));
  const takesError = Object.keys(types).some(isMainError);
  const required = Object.keys(types).filter(
    (key) => !isMainError(key) && !(typeof types[key] === "string" && types[key].endsWith("?")),
  );
  return (value, faults) => {
    const { keys, values } = value as Fields;
    keys.forEach((key, index) => {
      const check = checks.get(key);
      if (check) values[index] = check(values[index] as Value, faults);
      else if (!takesError || !/^(error$|exception\.)/.test(key))
        faults.push(`${prefix}${key} is not one of its fields`);
    });
    for (const key of required) if (!keys.includes(key)) faults.push(`${prefix}${key} is missing`);
    return value;
  };
}

/**
 * Defines an event for `log.emit`. Throws if the definition is wrong. Values that do not fit it, which only an
 * untyped caller can give, are still logged, with one warning an event.
 */
export function defineEvent<const Fields extends EventFields = Record<never, never>>(
  name: string,
  options: EventOptions<Fields> = {},
): LogEvent<Fields> {
  if (typeof name !== "string" || name === "") invalid("the event's name", name, "a string that is not empty");
  checkKeys(`the options of event "${name}"`, options, ["level", "message", "fields"]);
  const fields = options.fields ?? ({} as Fields);
  const check = compileMap("", fields);
  const event: AnyEvent & LogEvent<Fields> = {
    name: cleanName(name),
    level: requireLevel("level", options.level ?? "info"),
    message: checkType("message", options.message, "string") ?? name,
    fields,
    conform(snapshot) {
      const faults: string[] = [];
      check(snapshot.fields, faults);
      if (faults.length === 0 || snapshot.isTruncated) return;
      reportOnce(`event "${name}" was logged although ${faults.slice(0, 5).join(", ")}`, `event ${name}`);
    },
  };
  return Object.freeze(event);
}
