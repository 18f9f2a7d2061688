import { OFF, orNothing, parseMoment, parseSeverity, reportOnce, thresholdName } from "@spanlog/core/internal";
import { MAX_RULES, type Rule } from "./rules.ts";

/** White space, comments, a string, a bare word or number, or one other character. */
const TOKEN = /\s+|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\r\n]|\\.)*"|[\w.$+-]+|[\s\S]/gu;
const IGNORED = /^(\s|\/\/|\/\*)/;
export const LEVEL_CHOICES = "all, trace, debug, info, warn, error, fatal, off or a custom level";

const PINO_NAMES = ["trace", "debug", "info", "warn", "error", "fatal"];
/** Levels of syslog and winston, apart from 1 and 5, which are spanlog's own trace and debug. */
const SMALL_LEVELS = [2, 3, 4, 6, 7];

/** For a number that is more likely another logger's level than an OpenTelemetry severity: why, and what to write. */
export function foreignLevelAdvice(level: unknown): string | undefined {
  const number = Number(level);
  const pinoName = PINO_NAMES[number / 10 - 1];
  if (pinoName === undefined && !SMALL_LEVELS.includes(number)) return undefined;
  const severity = parseSeverity(number);
  const dropped = number === 20 ? ", which drops errors" : "";
  const here = severity === undefined ? "no level" : `the severity ${thresholdName(severity)}${dropped}`;
  const there = pinoName ? `${pinoName} in pino` : "another level in syslog and winston";
  return `${number} is ${there}, but here it is ${here}; write ${pinoName ?? "the level's name"} instead`;
}

/** What is wrong with a settings file, and where. */
export class SettingsError extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

export const lineAt = (text: string, index: number): number => text.slice(0, index).split(/\r\n|\r|\n/).length;

/** Walks JSON that may have comments and trailing commas. JSON.parse takes neither, and names no line on Node 20. */
class Tokens {
  private readonly text: string;
  private readonly tokens: RegExpExecArray[];
  private index = 0;

  constructor(text: string) {
    this.text = text;
    this.tokens = [...text.matchAll(TOKEN)].filter(([token]) => !IGNORED.test(token));
  }

  get current(): string | undefined {
    return this.tokens[this.index]?.[0];
  }

  fail(expected: string): never {
    const place = this.tokens[this.index] ?? this.tokens.at(-1);
    const found = this.current?.slice(0, 60) ?? "the end of the file";
    throw new SettingsError(lineAt(this.text, place?.index ?? 0), `expected ${expected}, but found ${found}`);
  }

  skip(token: string): boolean {
    if (this.current !== token) return false;
    this.index++;
    return true;
  }

  /** Takes a string or number, if `convert` makes something of it. */
  value<T>(expected: string, convert: (value: unknown) => T | undefined): T {
    let value: unknown;
    try {
      value = JSON.parse(this.current ?? "");
    } catch {
      this.fail(`${expected}, in double quotes`);
    }
    const result = convert(value) ?? this.fail(expected);
    this.index++;
    return result;
  }

  /** Reads an object, calling `member` to read the value of each key. */
  object(expectedKey: string, isKey: (key: string) => boolean, member: (key: string) => void): void {
    if (!this.skip("{")) this.fail("{");
    const seen = new Set<string>();
    while (!this.skip("}")) {
      const key = this.value(expectedKey, (value) => {
        if (seen.has(value as string)) this.fail("each key once");
        return typeof value === "string" && isKey(value) ? value : undefined;
      });
      seen.add(key);
      if (!this.skip(":")) this.fail("a colon");
      member(key);
      if (!this.skip(",") && this.current !== "}") this.fail("a comma or }");
    }
  }

  array(item: () => void): void {
    if (!this.skip("[")) this.fail("[");
    while (!this.skip("]")) {
      item();
      if (!this.skip(",") && this.current !== "]") this.fail("a comma or ]");
    }
  }

  /** Fails at the token before the current one. */
  failBefore(expected: string): never {
    this.index--;
    this.fail(expected);
  }
}

function readLevel(level: unknown): number | undefined {
  const severity = parseSeverity(level);
  const advice = severity === undefined ? undefined : foreignLevelAdvice(level);
  if (advice) reportOnce(`check the levels file: ${advice}`);
  return severity;
}

/** The level of a rule, which can only add records. */
export const ruleLevel = (severity: number | undefined): number | undefined =>
  severity === OFF ? undefined : severity;
export const RULE_LEVEL_CHOICES = "the level to log from, such as debug";

/** A duration would begin again at each restart, and a time without a zone differs from host to host. */
const readUntil = (time: unknown): number | undefined =>
  typeof time === "string" && /:\d\d.*(Z|[+-]\d\d:?\d\d)$/i.test(time)
    ? orNothing(() => parseMoment("until", time))
    : undefined;

function readRule(tokens: Tokens): Rule {
  const where = new Map<string, string>();
  let logger = "";
  let severity: number | undefined;
  let until: number | undefined;
  const readCondition = (path: string): void =>
    void where.set(
      path,
      tokens.value("a string, a number or a boolean", (value) => (value === null ? undefined : String(value))),
    );
  const members: Record<string, () => unknown> = {
    where: () => tokens.object("an attribute's key", (path) => path !== "", readCondition),
    level: () => (severity = tokens.value(RULE_LEVEL_CHOICES, (level) => ruleLevel(readLevel(level)))),
    until: () => (until = tokens.value('a time with its zone, such as "2026-03-01T10:15:00Z"', readUntil)),
    logger: () =>
      (logger = tokens.value("a logger's name", (name) => (typeof name === "string" ? name.trim() : undefined))),
  };
  tokens.object(
    '"where", "level", "until" or "logger"',
    (key) => Object.hasOwn(members, key),
    (key) => members[key]?.(),
  );
  if (where.size === 0) tokens.failBefore('"where" with an attribute in this rule');
  return {
    where,
    logger,
    severity: severity ?? tokens.failBefore('"level" in this rule'),
    until: until ?? tokens.failBefore('"until" in this rule'),
  };
}

/** What a settings file says. */
export interface FileSettings {
  /** Thresholds by logger name or glob. */
  readonly levels: Map<string, number>;
  readonly rules: Rule[];
}

/** Throws a `SettingsError` at the first fault. */
export function parseSettings(text: string): FileSettings {
  const tokens = new Tokens(text);
  const levels = new Map<string, number>();
  const rules: Rule[] = [];
  const readThreshold = (logger: string): void =>
    void levels.set(logger.trim(), tokens.value(LEVEL_CHOICES, readLevel));
  const members: Record<string, () => void> = {
    level: () => readThreshold(""),
    levels: () => tokens.object("a logger's name", () => true, readThreshold),
    rules: () =>
      tokens.array(() =>
        rules.length < MAX_RULES ? rules.push(readRule(tokens)) : tokens.fail(`at most ${MAX_RULES} rules`),
      ),
  };
  tokens.object(
    '"level", "levels" or "rules"',
    (key) => Object.hasOwn(members, key),
    (key) => members[key]?.(),
  );
  if (tokens.current !== undefined) tokens.fail("nothing after the last }");
  return { levels, rules };
}
