import type { LogRecord } from "@spanlog/core";
import { checkKeys, checkList, checkPositive, checkType, compileQuery, type Query } from "@spanlog/core/internal";
import { inputsOf, isJournal, type LogSource } from "./inputs.ts";
import { checkJournal } from "./journal.ts";
import { linesOf } from "./lines.ts";
import { type Batches, mergeByTime } from "./merge.ts";
import { parseLine } from "./parse.ts";
import { type ReadOptions, readingOf } from "./reading.ts";
import { type FoundRecord, type Input, PAUSE, type Reading } from "./types.ts";

/** The options of `searchLogs`. A record is found if it meets every criterion that is given. */
export interface SearchOptions extends Query, ReadOptions {
  /** False reads a named file without the files that were rotated out of it. */
  rotated?: boolean;
}

const TEXT_CRITERIA = ["level", "logger", "trace", "text"] as const;
const LIST_CRITERIA = ["tag", "has", "where"] as const;
const OTHER_OPTIONS = ["since", "until", "rotated", "follow", "maxLineBytes", "signal", "onProblem"];

type Test = (record: LogRecord) => boolean;

async function* matchesIn(input: Input, matches: Test, reading: Reading): Batches<FoundRecord> {
  const { name, parts, parse = parseLine, alsoMatches } = input;
  for await (const part of parts) {
    for await (const lines of part === PAUSE ? ([PAUSE] as const) : linesOf(part, reading)) {
      if (lines === PAUSE) {
        yield PAUSE;
        continue;
      }
      const { file, first, texts } = lines;
      const found: FoundRecord[] = [];
      for (let index = 0; index < texts.length; index++) {
        const text = texts[index];
        if (!text) continue;
        const { record, source = name, fault } = parse(text);
        if (fault) reading.complain(file, first + index, fault);
        if (!record || !(matches(record) || alsoMatches?.(record))) continue;
        found.push(Object.assign(record, { file, line: first + index, source }));
      }
      if (found.length > 0) yield found;
    }
    if (reading.signal.aborted) return;
  }
}

/** The matching records of all inputs, merged by time, in batches. */
export function searchInputs(inputs: Input[], matches: Test, reading: Reading): AsyncGenerator<FoundRecord[]> {
  const batches = inputs.map((input) => matchesIn(input, matches, reading));
  return mergeByTime(batches, reading.signal);
}

const isSource = (source: LogSource): boolean =>
  typeof source === "string" ? source !== "" : Symbol.asyncIterator in Object(source) || isJournal(source);

/**
 * The records that match, from spanlog's or pino's JSON lines. Each log is read in the order it was written, and
 * several merge by time. It streams, in bounded memory; leaving the loop closes every file.
 * A wrong option throws at once.
 */
export function searchLogs(
  sources: LogSource | readonly LogSource[],
  options: SearchOptions = {},
): AsyncGenerator<FoundRecord, void, undefined> {
  const list = checkList<LogSource>("sources", [sources].flat(), isSource, "a path, a stream or { journal }");
  list.filter(isJournal).forEach(checkJournal);
  checkKeys("the options of searchLogs", options, [...TEXT_CRITERIA, ...LIST_CRITERIA, ...OTHER_OPTIONS]);
  for (const key of TEXT_CRITERIA) checkType(key, options[key], "string");
  for (const key of LIST_CRITERIA) checkList(key, options[key], (item) => typeof item === "string", "a string");
  checkType("follow", options.follow, "boolean");
  checkType("onProblem", options.onProblem, "function");
  checkPositive("maxLineBytes", options.maxLineBytes);
  checkType("rotated", options.rotated, "boolean");
  const matches = compileQuery(options);
  const reading = readingOf(options);
  return (async function* () {
    for await (const batch of searchInputs(inputsOf(list, options, reading), matches, reading)) {
      for (const record of batch) {
        if (reading.signal.aborted) return;
        yield record;
      }
    }
  })();
}
