import { checkKeys, checkList, checkType, invalid } from "../base/options.ts";
import { keyWords } from "./credential-keys.ts";
import { createPseudonymiser, type Pseudonymiser } from "./pseudonyms.ts";
import { REDACTED } from "./value.ts";

/** What to hide, beyond the credentials that are hidden by default. */
export interface RedactOptions {
  /** More keys, at any depth. A string matches in any spelling, and as the last words of a longer key. */
  keys?: readonly (string | RegExp)[];
  /** Paths from the top of the attributes, as `a.b` or `a["b-c"]`. `*` stands for one key; arrays may be stepped over. */
  paths?: readonly string[];
  /** Text to mask inside every string and message. */
  patterns?: readonly RegExp[];
  /** Hides every string and byte value that is not at or under a path in `allow`. */
  strict?: boolean;
  allow?: readonly string[];
  /** False turns the default rules off. */
  defaults?: boolean;
  /**
   * Keys that neither the default rules nor `keys` hide. A string matches a whole key, in any spelling.
   * `"params"` shows the values of a failed query, wherever its error has them.
   */
  except?: readonly (string | RegExp)[];
  /** Replaces values by pseudonyms, which are equal wherever the secret is. */
  hash?: {
    /** As `redact.keys`. */
    keys?: readonly (string | RegExp)[];
    /** As `redact.paths`. */
    paths?: readonly string[];
    /** At least 32 characters. Anything else throws, an unset environment variable included. */
    secret: string | undefined;
  };
}

type KeyRule = string | RegExp;

/** The options of redaction, checked and copied. */
export interface Rules extends Required<Omit<RedactOptions, "hash">> {
  readonly "hash.keys": readonly KeyRule[];
  readonly "hash.paths": readonly string[];
  readonly pseudonymOf: Pseudonymiser | undefined;
}

const isString = (item: unknown): boolean => typeof item === "string" && item !== "";
const isRegExp = (item: unknown): boolean => item instanceof RegExp;

const checkKeyRules = (option: string, rules: readonly KeyRule[] | undefined): KeyRule[] =>
  checkList(`redact.${option}`, rules, (rule) => isString(rule) || isRegExp(rule), "a string or a RegExp");
const checkPaths = (option: string, paths: readonly string[] | undefined): string[] =>
  checkList(`redact.${option}`, paths, isString, "a dotted path");

/** Throws for a wrong option. */
export function checkRules(options: RedactOptions): Rules {
  checkKeys("redact", options, ["keys", "paths", "patterns", "strict", "allow", "defaults", "except", "hash"]);
  const { hash } = options;
  if (hash !== undefined) {
    // A string in its place may be the secret, which must not be quoted.
    checkKeys("redact.hash", typeof hash === "string" ? (REDACTED as never) : hash, ["keys", "paths", "secret"]);
    if (!hash.keys && !hash.paths) invalid("redact.hash", hash, "given keys or paths");
  }
  return {
    defaults: checkType("redact.defaults", options.defaults, "boolean") ?? true,
    strict: checkType("redact.strict", options.strict, "boolean") ?? false,
    keys: checkKeyRules("keys", options.keys),
    except: checkKeyRules("except", options.except),
    paths: checkPaths("paths", options.paths),
    allow: checkPaths("allow", options.allow),
    patterns: checkList("redact.patterns", options.patterns, isRegExp, "a RegExp").map(
      (pattern) => new RegExp(pattern, `${pattern.flags.replace(/[gy]/g, "")}g`),
    ),
    "hash.keys": checkKeyRules("hash.keys", hash?.keys),
    "hash.paths": checkPaths("hash.paths", hash?.paths),
    pseudonymOf: hash && createPseudonymiser("redact.hash.secret", hash.secret),
  };
}

/** Whether a rule names `key`: in any spelling, and unless `isWhole` also as its last words. */
export function listsKey(rules: readonly KeyRule[], key: string, isWhole = false): boolean {
  return rules.some((rule) => {
    if (typeof rule !== "string") return key.search(rule) >= 0;
    const [words, listed] = [keyWords(key), keyWords(rule)];
    return (!isWhole && words.endsWith(`_${listed}`)) || words.replaceAll("_", "") === listed.replaceAll("_", "");
  });
}
