import type { Double } from "../values/value.ts";

/**
 * The type of each attribute key, for an application to extend. The compiler then checks those keys wherever
 * attributes are given. `never` bans a key, and other keys stay free.
 *
 * ```ts
 * declare module "spanlog" {
 *   interface AttributeTypes { userId: string; user_id: never }
 * }
 * ```
 */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be extended from outside
export interface AttributeTypes {}

/** A value that is logged as `Type`. */
type LoggedAs<Type> =
  Type | { toLogValue(): Type } | (Type extends number ? (number extends Type ? Double : never) : never);

type Declared<Types = AttributeTypes> = { readonly [Key in keyof Types]?: LoggedAs<Types[Key]> | undefined } & {
  // biome-ignore lint/suspicious/noExplicitAny: with `unknown`, an interface or a class would need an index signature
  readonly [key: string]: any;
  /** Keeps out functions, whose results are checked instead. */
  readonly [Symbol.hasInstance]?: never;
};

/** Any map with a `name` and a `message` passes for an error, so its other keys are still checked. */
type ErrorLike = Error & Declared<Omit<AttributeTypes, keyof Error>>;

/** An error's properties are not top-level keys. Its type, unlike that of a map which resembles it, has a `stack`. */
type CheckedAs<Given> =
  (keyof Error extends keyof Given ? unknown : never) | (Given extends object ? Attributes : unknown);

/** `Free` in a program that declares no key, which therefore pays nothing for the check. */
type IfDeclared<Checked, Free> = [keyof AttributeTypes] extends [never] ? Free : Checked;

/** Any object whose keys have the types that `AttributeTypes` gives them. */
export type AttributeMap = IfDeclared<Declared | ErrorLike, object>;

/** A map of any values, an error, or a function that returns either and runs only if the record is logged. */
export type Attributes = AttributeMap | (() => AttributeMap | undefined);

/** Attributes, or whatever a `catch` caught. */
export type AttributesOrCaught<Given> = IfDeclared<Given & CheckedAs<Given>, unknown>;

/** What an event's values must also be. */
export type EventAttributes = IfDeclared<Declared, unknown>;
