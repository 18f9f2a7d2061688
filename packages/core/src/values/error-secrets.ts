// What libraries keep in their errors under innocent keys. Each is known by the keys beside it, not by its class.
import { type AnyObject, isError, isObject, readProperty } from "./kinds.ts";
import type { Policy } from "./policy.ts";

/** Where Drizzle, Sequelize, TypeORM and postgres.js keep a statement's values. */
const BESIDE_A_STATEMENT = /^(params|parameters|bindings|args|values?|fields)$/;
const STATEMENT = /\b(select|insert|update|delete|call|exec|create|alter)\s/i;
const LOGIN_COMMAND = /^(auth|hello|migrate|acl|config)$/i;
/** Where validators put the value that they refused, beside its `path`. */
const REFUSED_INPUT = /^(value|stringValue|originalValue|input)$/;
const URL_PARAMETERS = ["params", "searchParams", "query", "qs"];

const fits = (pattern: RegExp, value: unknown): boolean => typeof value === "string" && pattern.test(value);

function isQueryValue(key: string, owner: AnyObject): boolean {
  // Sequelize's row and its duplicate value, then MongoDB's.
  if ("validatorKey" in owner) return key === "instance" || (key === "value" && owner.origin === "DB");
  if (key === "op" ? "errmsg" in owner : key === "keyValue" || key === "insertedDocs") return true;
  return BESIDE_A_STATEMENT.test(key) && fits(STATEMENT, owner.sql ?? owner.query);
}

/** Whether `key` holds what a validator refused for a field that the rules hide. */
const isRefusedSecret = (policy: Policy, key: string, owner: AnyObject): boolean =>
  REFUSED_INPUT.test(key) &&
  [owner.path].flat().some((name) => typeof name === "string" && policy.verdict(name).isSensitive);

function isCredential(policy: Policy, key: string, owner: AnyObject, outer: AnyObject | undefined): boolean {
  if (key === "args") return fits(LOGIN_COMMAND, owner.name);
  if (key === "auth" ? typeof owner.auth === "string" : key === "key" && owner.cert) return true;
  // S3's `Key` names an object.
  return key !== "Key" && policy.hidesKey(key, true) && URL_PARAMETERS.some((name) => outer?.[name] === owner);
}

/** Whether `owner`, which is an error or inside one, has a secret under `key`. `outer` is the object that holds it. */
export function holdsSecret(policy: Policy, key: string, owner: object, outer?: object): boolean {
  const source = owner as AnyObject;
  try {
    return (
      !policy.verdict(key).isExcepted &&
      (isRefusedSecret(policy, key, source) ||
        (policy.hidesQueryValues && isQueryValue(key, source)) ||
        (policy.rules.defaults && isCredential(policy, key, source, outer as AnyObject)))
    );
  } catch {
    return true;
  }
}

/** Besides inner errors, the parts of an error whose values its message may quote. */
const PARTS = ["cause", "command", "errors", "issues"];
const MAX_VALUES = 2000;
const MAX_QUOTES = 256;
/** Outside quotes, a shorter text is too likely to be something else. */
const MIN_UNQUOTED_LENGTH = 6;

/** Adds to `quotes` the ways in which the text of `error` may repeat the values that are hidden in its properties. */
export function findQuotes(policy: Policy, error: Error, quotes: Set<string>): void {
  const parts = new Set<unknown>([error]);
  let budget = MAX_VALUES;
  const add = (value: unknown, isSecretAnywhere: boolean): void => {
    if (quotes.size >= MAX_QUOTES || (typeof value !== "string" && typeof value !== "number") || value === "") return;
    const text = String(value);
    quotes.add(JSON.stringify(text));
    for (const mark of "\"'`") quotes.add(mark + text + mark);
    if (isSecretAnywhere && text.length >= MIN_UNQUOTED_LENGTH) quotes.add(text);
  };
  for (const part of parts) {
    try {
      for (const key of isObject(part) && !ArrayBuffer.isView(part) ? Object.getOwnPropertyNames(part) : []) {
        if (budget-- < 0) return;
        const value = key === "stack" || readProperty(part as object, key);
        if (isError(value) || PARTS.includes(key) || (Array.isArray(part) && isObject(value))) parts.add(value);
        else if (policy.verdict(key).isSensitive || isRefusedSecret(policy, key, part as AnyObject)) add(value, true);
        else if (holdsSecret(policy, key, part as object)) {
          for (const item of Array.isArray(value) ? value.slice(0, MAX_QUOTES) : [value]) add(item, false);
        }
      }
    } catch {
      // What cannot be read is not written either.
    }
  }
}
