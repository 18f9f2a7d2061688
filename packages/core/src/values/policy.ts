import { escapeRegExp } from "../base/glob.ts";
import { checkKeys, checkList, checkPositive, checkType } from "../base/options.ts";
import { keyWords, maskQuotedCredentials, maskUrls, namesCredential } from "./credentials.ts";
import { cleanName, utf8Length } from "./text.ts";
import { REDACTED } from "./value.ts";

/** What to hide, beyond the credentials that are hidden by default. */
export interface RedactOptions {
  /** More keys, at any depth. A string matches in any spelling, and as the last words of a longer key. */
  keys?: readonly (string | RegExp)[];
  /** Dotted paths from the top of the attributes. `*` stands for one key; arrays may be stepped over. */
  paths?: readonly string[];
  /** Text to mask inside every string and message. */
  patterns?: readonly RegExp[];
  /** Hides every string and byte value that is not at or under a path in `allow`. */
  strict?: boolean;
  allow?: readonly string[];
  /** False turns the default rules off. */
  defaults?: boolean;
}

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

/** All that the snapshot needs to know of a key, worked out once. */
export interface KeyVerdict {
  readonly name: string;
  readonly bytes: number;
  readonly isSensitive: boolean;
  /** The key had to be changed, and may now equal another. */
  readonly isRenamed: boolean;
}

const DEFAULT_LIMITS: Required<Limits> = {
  attributes: 128,
  depth: 20,
  entries: 1000,
  stringBytes: 256 * 1024,
  values: 10_000,
  recordBytes: 1024 * 1024,
};
const MAX_CACHED_KEYS = 4096;

const isString = (item: unknown): boolean => typeof item === "string" && item !== "";
const isRegExp = (item: unknown): boolean => item instanceof RegExp;

/** One expression for a list of paths. It matches a path, written with a leading dot, or anything under it. */
function compilePaths(option: string, paths: readonly string[] | undefined): RegExp | undefined {
  const sources = checkList(option, paths, isString, "a dotted path").map((path) =>
    (path.match(/[^.[\]]+/g) ?? [])
      .map((key) => `(\\.\\d+)*\\.${escapeRegExp(key).replaceAll("\\*", "[^.]*")}`)
      .join(""),
  );
  return sources.length > 0 ? new RegExp(`^(${sources.join("|")})(\\.|$)`) : undefined;
}

/** The redaction rules and limits in force. */
export class Policy {
  readonly limits: Required<Limits> = { ...DEFAULT_LIMITS };
  readonly hiddenPaths: RegExp | undefined;
  readonly allowedPaths: RegExp | undefined;
  readonly isStrict: boolean;
  /** Whether any rule depends on where a value is. Without one, the snapshot builds no paths. */
  readonly tracksPaths: boolean;
  /** Whether a string can be sensitive without holding `@` or `=`. */
  readonly readsEveryString: boolean;
  private readonly defaults: boolean;
  private readonly keys: (string | RegExp)[];
  private readonly patterns: RegExp[];
  private readonly verdicts = new Map<string, KeyVerdict>();
  private readonly isSensitive = (key: string): boolean => this.verdict(key).isSensitive;

  constructor(redact: RedactOptions | false = {}, limits: Limits = {}) {
    const rules: RedactOptions = redact === false ? { defaults: false } : redact;
    checkKeys("redact", rules, ["keys", "paths", "patterns", "strict", "allow", "defaults"]);
    checkKeys("limits", limits, Object.keys(DEFAULT_LIMITS));
    for (const name of Object.keys(limits) as (keyof Limits)[]) {
      // OpenTelemetry's variables for these two allow 0.
      const isNone = limits[name] === 0 && (name === "attributes" || name === "stringBytes");
      this.limits[name] = isNone ? 0 : Math.ceil(checkPositive(`limits.${name}`, limits[name]) ?? DEFAULT_LIMITS[name]);
    }
    this.defaults = checkType("redact.defaults", rules.defaults, "boolean") ?? true;
    this.isStrict = checkType("redact.strict", rules.strict, "boolean") ?? false;
    this.keys = checkList("redact.keys", rules.keys, (key) => isString(key) || isRegExp(key), "a string or a RegExp");
    this.patterns = checkList("redact.patterns", rules.patterns, isRegExp, "a RegExp").map(
      (pattern) => new RegExp(pattern, `${pattern.flags.replace(/[gy]/g, "")}g`),
    );
    this.hiddenPaths = compilePaths("redact.paths", rules.paths);
    this.allowedPaths = compilePaths("redact.allow", rules.allow);
    this.tracksPaths = this.isStrict || this.hiddenPaths !== undefined;
    this.readsEveryString = this.isStrict || this.patterns.length > 0;
  }

  verdict(key: string): KeyVerdict {
    return this.verdicts.get(key) ?? this.judge(key);
  }

  /** `text` with credentials and the configured patterns masked. Errors get the wider search. */
  mask(text: string, isFromError: boolean): string {
    let masked = this.defaults ? maskUrls(text, this.isSensitive) : text;
    if (this.defaults && isFromError) masked = maskQuotedCredentials(masked, this.isSensitive);
    for (const pattern of this.patterns) masked = masked.replace(pattern, REDACTED);
    return masked;
  }

  private judge(key: string): KeyVerdict {
    const name = cleanName(key) || "(empty)";
    const words = keyWords(name);
    const isListed = (rule: string | RegExp): boolean => {
      if (typeof rule !== "string") return name.search(rule) >= 0;
      const listed = keyWords(rule);
      return words.endsWith(`_${listed}`) || words.replaceAll("_", "") === listed.replaceAll("_", "");
    };
    const isSensitive = (this.defaults && namesCredential(words)) || this.keys.some(isListed);
    const verdict = { name, bytes: utf8Length(name), isSensitive, isRenamed: name !== key };
    if (this.verdicts.size >= MAX_CACHED_KEYS) this.verdicts.clear();
    if (!verdict.isRenamed) this.verdicts.set(key, verdict);
    return verdict;
  }
}
