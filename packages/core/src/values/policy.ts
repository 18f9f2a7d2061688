import { checkKeys, checkPositive } from "../base/options.ts";
import { keyWords, namesCredential, namesCredentialParameter } from "./credential-keys.ts";
import { type KeyTest, maskCredentials } from "./credential-text.ts";
import { type Effect, type Place, parsePath, ruleOf } from "./paths.ts";
import { maskQueryValues } from "./query-text.ts";
import { checkRules, listsKey, type RedactOptions, type Rules } from "./rules.ts";
import { type KeyVerdict, Shapes } from "./shapes.ts";
import { cleanName, utf8Length } from "./text.ts";
import { REDACTED } from "./value.ts";

export type { KeyVerdict, RedactOptions };

/** Bounds on one record. What they cut is marked and counted. */
export interface Limits {
  /** Top-level attributes. Default 128. */
  attributes?: number;
  /** Levels of nesting. Default 20. */
  depth?: number;
  /** Entries of one array or map. Default 1,000. */
  entries?: number;
  /** Bytes of one string (as UTF-8) or byte array. Default 256 KiB. */
  stringBytes?: number;
  /** Values at all depths. Default 10,000. */
  values?: number;
  /** Bytes of message, keys and values together. Default 1 MiB. */
  recordBytes?: number;
}

const DEFAULT_LIMITS: Required<Limits> = {
  attributes: 128,
  depth: 20,
  entries: 1000,
  stringBytes: 256 * 1024,
  values: 10_000,
  recordBytes: 1024 * 1024,
};
/** Each search of an error's text needs one of these. Most errors have none, and one test costs less than all searches. */
const SIGN_OF_A_SECRET =
  /[=@"'\r]|: \S*\d|Bearer|Basic|ookie|uthori|-BEGIN|Failing|dup key|key value|JSON data|params:/;
const MAX_CACHED_KEYS = 4096;
/** Read past a cut, so that a credential which straddles it is still recognised. */
export const MASK_MARGIN = 2048;

/** The redaction rules and limits in force. */
export class Policy {
  readonly limits: Required<Limits> = { ...DEFAULT_LIMITS };
  /** The rules on paths, as seen from the top of the attributes. */
  declare readonly top: Place;
  declare readonly rules: Rules;
  declare readonly hidesQueryValues: boolean;
  /** Whether any rule depends on where a value is. Without one, the snapshot follows no paths. */
  declare readonly tracksPaths: boolean;
  /** Whether even a plain string can be sensitive. */
  declare readonly readsEveryString: boolean;
  readonly shapes: Shapes = new Shapes((key) => this.verdict(key));
  private readonly verdicts = new Map<string, KeyVerdict>();

  constructor(redact: RedactOptions | false = {}, limits: Limits = {}) {
    const rules = checkRules(redact === false ? { defaults: false } : redact);
    checkKeys("limits", limits, Object.keys(DEFAULT_LIMITS));
    for (const name of Object.keys(limits) as (keyof Limits)[]) {
      // OpenTelemetry's variables for these two allow 0.
      const isNone = limits[name] === 0 && (name === "attributes" || name === "stringBytes");
      this.limits[name] = isNone ? 0 : Math.ceil(checkPositive(`limits.${name}`, limits[name]) ?? DEFAULT_LIMITS[name]);
    }
    const compile = (paths: readonly string[], effect: Effect): Place =>
      paths.map(parsePath).flatMap((keys) => (keys.length > 0 ? ruleOf(keys, effect) : []));
    this.rules = rules;
    this.top = [
      ...compile(rules.paths, "hide"),
      ...compile(rules.allow, "allow"),
      ...compile(rules["hash.paths"], "hash"),
    ];
    this.hidesQueryValues = rules.defaults && !this.verdict("params").isExcepted;
    this.tracksPaths = rules.strict || rules.paths.length > 0 || rules.pseudonymOf !== undefined;
    this.readsEveryString = rules.strict || rules.patterns.length > 0;
  }

  verdict(key: string): KeyVerdict {
    return this.verdicts.get(key) ?? this.judge(key);
  }

  /** Whether the value after this key is masked in text, or among a URL's parameters. */
  readonly hidesKey: KeyTest = (key, isParameter) => {
    const { isSensitive, isExcepted } = this.verdict(key);
    return isSensitive || (isParameter && this.rules.defaults && !isExcepted && namesCredentialParameter(key));
  };

  /**
   * `text` with credentials and the configured patterns masked. Errors get the wider search, and lose the `quotes`
   * that they are known to have.
   */
  mask(text: string, isFromError: boolean, quotes: Iterable<string> = []): string {
    const searches = this.rules.defaults && (!isFromError || SIGN_OF_A_SECRET.test(text));
    let masked = searches && this.hidesQueryValues ? maskQueryValues(text, isFromError) : text;
    for (const quote of quotes) masked = masked.replaceAll(quote, REDACTED);
    if (searches) masked = maskCredentials(masked, this.hidesKey, isFromError);
    for (const pattern of this.rules.patterns) masked = masked.replace(pattern, REDACTED);
    return masked;
  }

  /** Like `mask`, but reads little more than `length` characters. With `quotes`, the text is an error's. */
  maskStart(text: string, length: number, quotes: Iterable<string> | undefined): string {
    const start = text.slice(0, length + MASK_MARGIN);
    const masked = this.mask(start, quotes !== undefined, quotes);
    if (start.length === text.length) return masked;
    // Masking shortens text, which would bring the margin into view, and with it half a credential that no rule knows.
    return masked.slice(0, Math.max(masked.length - MASK_MARGIN, masked.lastIndexOf(REDACTED) + REDACTED.length));
  }

  private judge(key: string): KeyVerdict {
    const { keys, except, "hash.keys": hashedKeys, defaults } = this.rules;
    const name = cleanName(key) || "(empty)";
    const isExcepted = listsKey(except, name, true);
    const isCredential = !isExcepted && namesCredential(keyWords(name));
    let rule: KeyVerdict["rule"];
    if (!isExcepted && listsKey(keys, name)) rule = "hide";
    else if (isCredential && defaults) rule = "credential";
    else if (listsKey(hashedKeys, name)) rule = "hash";
    const isRenamed = name !== key;
    const verdict = { name, bytes: utf8Length(name), isSensitive: !!rule, rule, isCredential, isExcepted, isRenamed };
    if (this.verdicts.size >= MAX_CACHED_KEYS) this.verdicts.clear();
    if (!isRenamed) this.verdicts.set(name, verdict);
    return verdict;
  }
}
