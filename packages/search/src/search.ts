import {
  checkKeys,
  checkList,
  checkPositive,
  checkType,
  compileQuery,
  type Query,
  requiredTexts,
} from "@spanlog/core/internal";
import { inputsOf, isJournal, type LogSource } from "./inputs.ts";
import { checkJournal } from "./journal.ts";
import { sieveFor } from "./lines/sieve.ts";
import { type Batches, mergeByTime } from "./merge.ts";
import { type LineHandler, readInput } from "./read.ts";
import { type ReadOptions, readingOf } from "./reading.ts";
import { journalQuery } from "./records/journal.ts";
import type { Entry } from "./records/types.ts";
import type { FoundRecord, Input, Reading } from "./types.ts";

/** The options of `searchLogs`. A record is found if it meets every criterion that is given. */
export interface SearchOptions extends Query, ReadOptions {
  /** False reads a named file without the files that were rotated out of it. */
  rotated?: boolean;
}

const TEXT_CRITERIA = ["level", "logger", "trace", "text"] as const;
const LIST_CRITERIA = ["tag", "has", "where"] as const;
const OTHER_OPTIONS = ["since", "until", "rotated", "follow", "maxLineBytes", "signal", "onProblem"];

/** Finds the matching records of inputs, merged by time, in batches. */
export type Search = (inputs: Input[], reading: Reading) => AsyncGenerator<FoundRecord[]>;

/** Throws an error that a user can act on if a criterion is malformed. */
export function compileSearch(query: Query): Search {
  const matches = compileQuery(query);
  const matchesInJournal = compileQuery(journalQuery(query));
  const { has, where, ...others } = query;
  const [matchesKeys, matchesOthers] = [compileQuery({ has, where }), compileQuery(others)];
  const isMatch = ({ record, resource, hasJournalKeys }: Entry): boolean => {
    // `--where service.name=shop` picks one service out of a Collector's file.
    if (resource && (has?.length || where?.length)) {
      return matchesOthers(record) && matchesKeys({ ...record, attributes: { ...resource, ...record.attributes } });
    }
    return matches(record) || (hasJournalKeys === true && matchesInJournal(record));
  };
  const sieve = sieveFor(requiredTexts(query), query.trace?.trim().toLowerCase());
  const handlerFor = (name: string): LineHandler<FoundRecord> => ({
    sieve,
    handle({ file, line }, { entries = [] }, found) {
      for (const entry of entries) {
        if (!isMatch(entry)) continue;
        const { record, source = name, resource } = entry;
        found.push(Object.assign(record, { file, line, source }, resource && { resource }));
      }
    },
  });
  return (inputs, reading) => {
    const read = (input: Input): Batches<FoundRecord> => readInput(input, handlerFor(input.name), reading);
    const finders = inputs.flatMap(({ later }) => later ?? []);
    return mergeByTime(inputs.map(read), reading.signal, () => finders.flatMap((later) => later().map(read)));
  };
}

const isSource = (source: LogSource): boolean =>
  typeof source === "string" ? source !== "" : Symbol.asyncIterator in Object(source) || isJournal(source);

/**
 * The records that match, from the files of spanlog, other loggers or OTLP. Each log is read in the order it was
 * written, and several merge by time. It streams, in bounded memory; leaving the loop closes every file.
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
  const search = compileSearch(options);
  const reading = readingOf(options);
  return (async function* () {
    for await (const batch of search(inputsOf(list, options, reading), reading)) {
      for (const record of batch) {
        if (reading.signal.aborted) return;
        yield record;
      }
    }
  })();
}
