import type { LevelInput, LogRecord } from "@spanlog/core";
import { checkKeys, requireLevel } from "@spanlog/core/internal";

/**
 * Part of a record. Maps match in part, at any depth, and arrays in whole; `undefined` asks for a key to be absent.
 * A RegExp, or an asymmetric matcher such as `expect.any(Number)`, can stand for any value.
 */
export interface ExpectedRecord {
  level?: LevelInput;
  logger?: string | RegExp;
  message?: string | RegExp;
  attributes?: object;
  event?: string | RegExp | undefined;
  tags?: readonly string[] | undefined;
  traceId?: string | RegExp | undefined;
  spanId?: string | RegExp | undefined;
}

/** The test runner's equality, which knows its asymmetric matchers. */
export type Equals = (actual: unknown, expected: unknown) => boolean;

/** A record beside what was expected of it. */
export interface Comparison {
  /** The record, cut down to the expected keys. Where it matches it holds the expected value, so as to show no diff. */
  readonly shown: unknown;
  readonly differences: number;
  /** Higher for a closer record. The message counts most, since it says which call was meant. */
  readonly likeness: number;
}

const KEYS = ["level", "logger", "message", "attributes", "event", "tags", "traceId", "spanId"];

type Fields = Record<string, unknown>;
const isMatcher = (value: unknown): boolean => typeof (value as Fields | undefined)?.asymmetricMatch === "function";
const isMap = (value: unknown): value is Fields =>
  Object.prototype.toString.call(value) === "[object Object]" && !isMatcher(value);

/** What to compare records with. A misspelt key or level throws, or `not.toHaveLogged` could never fail. */
export function normalise(expected: ExpectedRecord | string | RegExp): Fields {
  if (typeof expected === "string" || expected instanceof RegExp) return { message: expected };
  checkKeys("the expected record", expected, KEYS);
  const { level } = expected;
  const isName = "level" in expected && !isMatcher(level) && !(level instanceof RegExp);
  return isName ? { ...expected, level: requireLevel("level", level).name } : { ...expected };
}

export function compare(record: LogRecord, wanted: Fields, equals: Equals): Comparison {
  let differences = 0;
  function project(actual: unknown, expected: unknown): unknown {
    if (isMap(expected) && isMap(actual)) {
      const own = (key: string): unknown => (Object.hasOwn(actual, key) ? actual[key] : undefined);
      return Object.fromEntries(Object.keys(expected).map((key) => [key, project(own(key), expected[key])]));
    }
    if (Array.isArray(expected) && Array.isArray(actual) && actual.length === expected.length) {
      return actual.map((item, index) => project(item, expected[index]));
    }
    const isSame =
      expected instanceof RegExp
        ? typeof actual === "string" && actual.search(expected) >= 0
        : equals(actual, expected);
    if (!isSame) differences++;
    return isSame ? expected : actual;
  }
  let likeness = 0;
  const pairs = Object.keys(wanted).map((key) => {
    const before = differences;
    const shown = project(record[key as keyof LogRecord], wanted[key]);
    likeness += (key === "message" ? 3 : 1) / (1 + 2 * (differences - before));
    return [key, shown];
  });
  return { shown: Object.fromEntries(pairs), differences, likeness };
}
