// What libraries keep in their errors under innocent keys. Each is known by the keys beside it, not by its class.
import { type AnyObject, isError, isObject, readProperty, summariseEmitter } from "./kinds.ts";
import { enter, isHidden, type Place } from "./paths.ts";
import type { Policy } from "./policy.ts";

/** Where Drizzle, Sequelize, TypeORM and postgres.js keep a statement's values. */
const BESIDE_A_STATEMENT = /^(params|parameters|bindings|args|values?|fields)$/;
/** A verb or a placeholder, which tells a statement from a search's `query`. */
const STATEMENT = /\b(select|insert|update|delete|merge|call|exec|create|alter)\s|\$1|[(,=] ?\?/i;
const LOGIN_COMMAND = /^(auth|hello|migrate|acl|config)$/i;
const JWK_PRIVATE_PART = /^(d[pq]?|p|qi?|k)$/;
/** Where validators put the value that they refused, beside its `path`. */
const REFUSED_INPUT = /^(value|stringValue|originalValue|input)$/;
const URL_PARAMETERS = ["params", "searchParams", "query", "qs"];

const fits = (pattern: RegExp, value: unknown): boolean => typeof value === "string" && pattern.test(value);

function isQueryValue(key: string, owner: AnyObject): boolean {
  // Sequelize's row and its duplicate value, then MongoDB's.
  if ("validatorKey" in owner) return key === "instance" || (key === "value" && owner.origin === "DB");
  if (key === "op" ? "errmsg" in owner : key === "keyValue" || key === "insertedDocs") return true;
  return BESIDE_A_STATEMENT.test(key) && (typeof owner.sql === "string" || fits(STATEMENT, owner.query ?? owner.text));
}

/** Whether `key` holds what a validator refused for a field that the rules hide. */
const isRefusedSecret = (policy: Policy, key: string, owner: AnyObject): boolean =>
  REFUSED_INPUT.test(key) &&
  [owner.path].flat().some((name) => typeof name === "string" && policy.verdict(name).isSensitive);

function isCredential(policy: Policy, key: string, owner: AnyObject, outer: AnyObject | undefined): boolean {
  if (key === "args") return fits(LOGIN_COMMAND, owner.name);
  if (owner.kty) return JWK_PRIVATE_PART.test(key);
  if (key === "auth" ? typeof owner.auth === "string" : key === "key" && owner.cert) return true;
  // S3's `Key` names an object.
  return key !== "Key" && policy.hidesKey(key, true) && URL_PARAMETERS.some((name) => outer?.[name] === owner);
}

/** Whether `owner`, which is an error or inside one, has a secret under `key`. `outer` is the object that holds it. */
export function holdsSecret(policy: Policy, key: string, owner: AnyObject, outer?: AnyObject): boolean {
  try {
    return (
      !policy.verdict(key).isExcepted &&
      (isRefusedSecret(policy, key, owner) ||
        (policy.hidesQueryValues && isQueryValue(key, owner)) ||
        (policy.rules.defaults && isCredential(policy, key, owner, outer)))
    );
  } catch {
    return true;
  }
}

/** Besides inner errors, the parts of an error whose values its message most often quotes. They are read first. */
const PARTS = ["cause", "command", "errors", "issues"];
const MAX_VALUES = 2000;
const MAX_QUOTES = 256;
/** Outside quotes, a shorter text is too likely to be something else. */
const MIN_UNQUOTED_LENGTH = 6;

/** Adds to `quotes` the ways in which an error's text may repeat `value`. */
export function addQuotes(quotes: Set<string>, value: unknown, isSecretAnywhere?: boolean): void {
  if (quotes.size >= MAX_QUOTES || (typeof value !== "string" && typeof value !== "number") || value === "") return;
  const text = String(value);
  quotes.add(JSON.stringify(text));
  for (const mark of "\"'`") quotes.add(mark + text + mark);
  if (isSecretAnywhere && text.length >= MIN_UNQUOTED_LENGTH) quotes.add(text);
}

type Part = [value: unknown, place: Place, isInSecret?: boolean | undefined];

/** Adds the quotes of every value that is hidden in `error`, which is at `start`. Parts in `seen` are not read again. */
export function findQuotes(policy: Policy, error: Error, start: Place, quotes: Set<string>, seen: Set<unknown>): void {
  const parts: Part[] = [[error, start]];
  const others: Part[] = [];
  let budget = MAX_VALUES;
  for (let next = parts.shift(); next; next = parts.shift() ?? others.shift()) {
    const [part, outer, isInSecret] = next;
    try {
      if (!isObject(part) || ArrayBuffer.isView(part) || seen.has(part)) continue;
      if (!isError(part) && summariseEmitter(part)) continue;
      seen.add(part);
      const isArray = Array.isArray(part);
      for (const key of isArray ? Object.keys(part.slice(0, MAX_VALUES)) : Object.getOwnPropertyNames(part)) {
        if (budget-- < 0) return;
        if (key === "stack") continue;
        const value = readProperty(part, key);
        const place = enter(outer, key);
        const isSecret = policy.verdict(key).isSensitive || isHidden(place) || isRefusedSecret(policy, key, part);
        if (isSecret || isInSecret) addQuotes(quotes, value, isSecret);
        else for (const item of secretsIn(policy, key, part, value)) addQuotes(quotes, item);
        if (!isObject(value)) continue;
        if (isError(value)) parts.push([value, place]);
        else (isArray || PARTS.includes(key) ? parts : others).push([value, place, isSecret || isInSecret]);
      }
    } catch {
      // What cannot be read is not written either.
    }
  }
}

/** The strings of a statement, or the values that a library's own key holds. */
function secretsIn(policy: Policy, key: string, owner: AnyObject, value: unknown): unknown[] {
  if (policy.hidesQueryValues && key === "sql" && typeof value === "string") {
    return value.split("'", MAX_QUOTES).filter((_text, index) => index % 2);
  }
  if (!holdsSecret(policy, key, owner)) return [];
  return Array.isArray(value) ? value.slice(0, MAX_QUOTES) : [value];
}
