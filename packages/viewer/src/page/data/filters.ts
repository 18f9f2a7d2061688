import { compileQuery } from "@spanlog/core/internal";
import type { Value } from "../../model.ts";
import type { Held, Log } from "./snapshot.ts";

/** The options of `spanlog search`, and `service`. */
export const FILTER_KINDS = [
  "where",
  "logger",
  "service",
  "trace",
  "tag",
  "has",
  "since",
  "until",
  "level",
  "text",
] as const;
export type FilterKind = (typeof FILTER_KINDS)[number];
export type Filter = readonly [kind: FilterKind, value: string];
export type Test = (log: Log) => boolean;

const REPEATABLE: FilterKind[] = ["where", "tag", "has"];
/** Filters go into the URL, which servers limit. */
const MAX_FILTER_LENGTH = 300;

export const isTimeFilter = ([kind]: Filter): boolean => kind === "since" || kind === "until";

/** Adds filters. One of a kind that cannot repeat replaces the one before it; an empty value removes that kind. */
export function withFilters(filters: Filter[], ...added: Filter[]): Filter[] {
  return added.reduce((before, filter) => {
    const [kind, value] = filter;
    const kept = before.filter((old) => old[0] !== kind || (REPEATABLE.includes(kind) && old[1] !== value));
    return value === "" ? kept : [...kept, filter];
  }, filters);
}

export const filterValue = (filters: Filter[], kind: FilterKind): string =>
  filters.find((filter) => filter[0] === kind)?.[1] ?? "";

/** Throws an error, meant for the user, if a filter is malformed. */
export function compileFilters(filters: Filter[]): Test {
  const query: Record<string, string | string[]> = {};
  for (const [kind, value] of filters)
    query[kind] = REPEATABLE.includes(kind) ? [...(query[kind] ?? []), value] : value;
  const { service, ...shared } = query;
  const test = compileQuery(shared);
  return service === undefined ? test : (log) => log.service === service && test(log);
}

/** What is wrong with the filter, if anything. */
export function filterProblem(filter: Filter): string | undefined {
  try {
    compileFilters([filter]);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

const byTime = (a: Log, b: Log): number => a.time - b.time || a.id - b.id;

/**
 * Returns a function that gives the matching records in time order. Called with successive snapshots of one epoch,
 * it tests each record once, so a live page pays for what arrives and not for all that it holds.
 */
export function createSelector(test: Test): (logs: Held<Log>) => Log[] {
  let matches: Log[] = [];
  let tested = 0;
  return ({ items, oldest, next }) => {
    const fresh = items.slice(Math.max(0, tested - oldest)).filter(test);
    tested = next;
    // Sorting merges runs that are already in order, so this is linear in what was there.
    matches = matches
      .filter((log) => log.id >= oldest)
      .concat(fresh)
      .sort(byTime);
    return matches;
  };
}

/** The filter for "this attribute has this value", unless the syntax of `where` cannot say that of the record. */
export function equalityFilter(log: Log, path: string[], value: Value): Filter | undefined {
  const filter: Filter = ["where", `${path.join(".")}=${JSON.stringify(value)}`];
  return filter[1].length <= MAX_FILTER_LENGTH && !filterProblem(filter) && compileFilters([filter])(log)
    ? filter
    : undefined;
}
