import { hostProcess } from "../base/host.ts";
import { keyWords, namesCredential } from "./credential-keys.ts";
import { maskCredentials } from "./credential-text.ts";
import { valueText } from "./json-value.ts";
import { isFields, REDACTED, toPlain, type Value } from "./value.ts";

interface HostCrypto {
  createHmac(algorithm: string, key: string): { update(text: string): { digest(encoding: "hex"): string } };
}

const MIN_SECRET_LENGTH = 32;
const STAND_IN = /^(hmac:[\da-f]{8}:[\da-f]{32}|\[(redacted|circular|unreadable|truncated(: \d+ more)?)\])$/;

/** Whether `value` is a pseudonym, or a mark that spanlog leaves in place of a value. */
export const isStandIn = (value: unknown): boolean => typeof value === "string" && STAND_IN.test(value);

/** Gives a text's pseudonym, `hmac:<key id>:<digest>`. A pseudonym or a mark is returned as it is. */
export type Pseudonymiser = (text: string) => string;

/** Throws without a long enough `secret`. Stored logs are searched by these pseudonyms, so their form must never change. */
export function createPseudonymiser(option: string, secret: unknown): Pseudonymiser {
  if (typeof secret !== "string" || secret.length < MIN_SECRET_LENGTH) {
    // Unlike other wrong options, this one is not quoted.
    throw new TypeError(`spanlog: ${option} must be a string of at least ${MIN_SECRET_LENGTH} characters`);
  }
  // A log call is synchronous, which Web Crypto is not.
  const crypto = hostProcess?.getBuiltinModule?.("node:crypto") as HostCrypto | undefined;
  if (!crypto) throw new TypeError("spanlog: redact.hash needs node:crypto");
  const hex = (text: string, digits: number): string =>
    crypto.createHmac("sha256", secret).update(text).digest("hex").slice(0, digits);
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
  return isFields(value)
    ? { keys: value.keys, values: value.values.map(each) }
    : pseudonymOf(valueText(toPlain(value)));
}
