import { keyWords, namesCredential } from "./credential-keys.ts";
import { maskCredentials } from "./credential-text.ts";
import { createSigner } from "./hmac.ts";
import { valueText } from "./json-value.ts";
import { isFields, REDACTED, toFields, toPlain, type Value } from "./value.ts";

const STAND_IN = /^(hmac:[\da-f]{8}:[\da-f]{32}|\[(redacted|circular|unreadable|truncated(: \d+ more)?)\])$/;

/** Whether `value` is a pseudonym, or a mark that spanlog leaves in place of a value. */
export const isStandIn = (value: unknown): boolean => typeof value === "string" && STAND_IN.test(value);

/** Gives a text's pseudonym, `hmac:<key id>:<digest>`. A pseudonym or a mark is returned as it is. */
export type Pseudonymiser = (text: string) => string;

/** Throws without a long enough `secret`. Stored logs are searched by these pseudonyms, so their form must never change. */
export function createPseudonymiser(option: string, secret: unknown): Pseudonymiser {
  const hex = createSigner(option, secret);
  const prefix = `hmac:${hex("spanlog key id", 8)}:`;
  const isCredential = (key: string): boolean => namesCredential(keyWords(key));
  return (text) => {
    if (isStandIn(text)) return text;
    // Whoever has the secret could test guesses of a password against its hash.
    const masked = maskCredentials(text, isCredential, false);
    return masked === REDACTED ? masked : prefix + hex(masked, 32);
  };
}

/** A snapshot with a pseudonym for each of its values, booleans and null excepted. */
export function pseudonymise(value: Value, pseudonymOf: Pseudonymiser): Value {
  const each = (item: Value): Value => pseudonymise(item, pseudonymOf);
  if (value === null || typeof value === "boolean") return value;
  if (Array.isArray(value)) return value.map(each);
  return isFields(value) ? toFields(value.keys, value.values.map(each)) : pseudonymOf(valueText(toPlain(value)));
}
