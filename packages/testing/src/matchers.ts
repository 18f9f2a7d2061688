/// <reference types="vitest" />

import type { LogRecord } from "@spanlog/core";
import { checkKeys, headline, invalid } from "@spanlog/core/internal";
import { compare, type Equals, type ExpectedRecord, normalise } from "./compare.ts";

/** Part of a record, or only its message. */
type Expected = ExpectedRecord | string | RegExp;

/** The assertions that `logMatchers` adds. They take captured records or a `memorySink`. */
export interface LogAssertions {
  /** Some record matches or, with `times`, exactly that many do. */
  toHaveLogged(expected: Expected, options?: { times?: number }): void;
  /** Records match these in this order, with any others between them. */
  toHaveLoggedInOrder(expected: readonly Expected[]): void;
}

type Runner = {
  equals: Equals;
  /** Only Jest has this. */
  dontThrow?: unknown;
  utils?: { diff?(expected: unknown, actual: unknown): string | null | undefined };
};

/** vitest shows `actual` and `expected` as a diff. Jest shows only the message. */
type Verdict = {
  pass: boolean;
  message(): string;
  actual?: unknown;
  expected?: unknown;
};

const MAX_LISTED = 20;
const count = (number: number): string => `${number} record${number === 1 ? "" : "s"}`;

function recordsOf(received: unknown): readonly LogRecord[] {
  const records = Array.isArray(received) ? received : (received as { records?: unknown } | undefined)?.records;
  return Array.isArray(records) ? records : invalid("the subject", received, "the awaited records or a memorySink");
}

/** Numbered lines, with an arrow at the marked ones, which are always among those shown. */
function list(records: readonly LogRecord[], marked: readonly number[]): string {
  if (records.length === 0) return "Nothing was logged.";
  const from = Math.max(0, Math.min((marked[0] ?? 0) - 5, records.length - MAX_LISTED));
  const lines = records
    .slice(from, from + MAX_LISTED)
    .map(
      (record, at) => `${marked.includes(from + at) ? ">" : " "} ${from + at + 1}. ${headline(record).slice(0, 200)}`,
    );
  return [`Logged ${count(records.length)}:`, ...lines].join("\n");
}

function search(runner: Runner, records: readonly LogRecord[], expected: Expected, from = 0) {
  const wanted = normalise(expected);
  const results = records.map((record, index) => ({ index, ...compare(record, wanted, runner.equals) })).slice(from);
  const missing = (problem: string): Verdict => {
    const [closest] = results.toSorted((a, b) => b.likeness - a.likeness);
    const hint = closest ? `; the closest is record ${closest.index + 1}` : "";
    const diff = () => closest && runner.dontThrow && runner.utils?.diff?.(wanted, closest.shown);
    const message = (): string =>
      [`${problem}${hint}.`, list(records, closest ? [closest.index] : []), diff()].filter(Boolean).join("\n\n");
    return { pass: false, message, actual: closest?.shown ?? {}, expected: wanted };
  };
  return { found: results.filter((result) => result.differences === 0).map((result) => result.index), missing };
}

function toHaveLogged(this: Runner, received: unknown, expected: Expected, options: { times?: number } = {}): Verdict {
  checkKeys("the options of toHaveLogged", options, ["times"]);
  const { times } = options;
  if (times !== undefined && !(Number.isInteger(times) && times >= 0)) invalid("times", times, "a whole number");
  const records = recordsOf(received);
  const { found, missing } = search(this, records, expected);
  if (found.length === 0 && times !== 0) return missing("No record matches");
  const pass = times === undefined || found.length === times;
  const wish = times === undefined ? "no record" : `${pass ? "other than " : ""}${count(times)}`;
  return { pass, message: () => `Expected ${wish} to match, but ${found.length} did.\n\n${list(records, found)}\n` };
}

function toHaveLoggedInOrder(this: Runner, received: unknown, expected: readonly Expected[]): Verdict {
  if (!Array.isArray(expected) || expected.length === 0) invalid("the expected records", expected, "a non-empty array");
  const records = recordsOf(received);
  const matched: number[] = [];
  for (const item of expected) {
    const from = (matched.at(-1) ?? -1) + 1;
    const { found, missing } = search(this, records, item, from);
    const place = from > 0 ? ` after record ${from}` : "";
    if (found[0] === undefined) return missing(`No record${place} matches item ${matched.length + 1}`);
    matched.push(found[0]);
  }
  return { pass: true, message: () => `Expected no such sequence.\n\n${list(records, matched)}\n` };
}

/** For `expect.extend`. A failure lists what was logged, and shows how the closest record differs. */
export const logMatchers = { toHaveLogged, toHaveLoggedInOrder };

// It names no type parameters, since those differ between versions of vitest.
declare module "vitest" {
  interface Matchers extends LogAssertions {}
}

// @ts-expect-error: this is for `@jest/globals`, which the workspace does not install.
declare module "expect" {
  interface Matchers<R> extends LogAssertions {}
}

// For `@types/jest`.
declare global {
  namespace jest {
    interface Matchers<R> extends LogAssertions {}
  }
}
