// The configuration in force, with all that was changed at run time.

import { within } from "../base/clock.ts";
import { slot } from "../base/registry.ts";
import type { RoutedSink } from "../delivery/routed-sink.ts";
import type { Sink } from "../delivery/sink.ts";
import { DEFAULT_FLUSH_TIMEOUT_MS, type FlushOptions } from "../delivery/sink.ts";
import type { Stage } from "../filters/stage.ts";
import { report } from "../report.ts";
import { tellGuests } from "./meeting.ts";
import type { Configuration } from "./options.ts";

/** What one logger name adds to its ancestors. */
export interface RouteNode {
  sinks: RoutedSink[];
  filters: { readonly name?: string; readonly stage: Stage }[];
  readonly inheritSinks: boolean;
  readonly inheritFilters: boolean;
}

/** A checked configuration. */
export interface Settings {
  readonly given: Configuration;
  readonly levels: Map<string, number>;
  readonly nodes: Map<string, RouteNode>;
  readonly sinks: Map<Sink, RoutedSink>;
  readonly source: number;
}

export const routing = /* @__PURE__ */ slot("routing", () => ({
  /** Rises with each change; a route that sees a new value is worked out again. */
  generation: 0,
  /** Undefined until first needed; read it through `currentSettings()`. */
  settings: undefined as Settings | undefined,
  /** Thresholds by logger name or glob, over those of `configure`: from each settings file, then from `setLevel`. */
  fileLevels: new Map<object, ReadonlyMap<string, number>>(),
  runtimeLevels: new Map<string, number>(),
  /** Subtrees turned on or off, in the order they were switched. */
  switches: new Map<string, boolean>(),
  /** Stages that see every logger's records, whatever the configuration. */
  taps: new Set<Stage>(),
  /** Sinks that no logger feeds, such as that of spans. They are flushed and counted with the others. */
  attached: new Set<RoutedSink>(),
  /** Sinks that were taken out of the configuration and have not finished closing. */
  closing: new Set<Promise<void>>(),
  /** The sinks that `shutdown` closed, for `stats`. */
  closed: [] as RoutedSink[],
  locked: false,
  disabled: false,
}));

/** Has every route worked out again. */
export function reroute(): void {
  routing.generation++;
  tellGuests();
}

/** A number that changes whenever the configuration does. */
export const configurationNumber = (): number => routing.generation;

export const isLocked = (): boolean => routing.locked;

/** Whether the configuration may be changed. Warns if it may not. */
export function mayChange(action: string): boolean {
  if (routing.locked) report(`locked ${action}`, `${action} was ignored: the application has locked the configuration`);
  return !routing.locked;
}

/** Puts a stage before every logger's filters. Returns the function that takes it away. */
export function addTap(stage: Stage): () => void {
  routing.taps.add(stage);
  reroute();
  return () => {
    routing.taps.delete(stage);
    reroute();
  };
}

/** Sets the levels of one settings file, or takes them away. On one logger, the file that came later wins. */
export function setFileLevels(file: object, rules: ReadonlyMap<string, number> | undefined): void {
  if (rules) routing.fileLevels.set(file, rules);
  else routing.fileLevels.delete(file);
  reroute();
}

export const fileLevels = (): Map<string, number> =>
  new Map([...routing.fileLevels.values()].flatMap((rules) => [...rules]));

/** The levels that `setLevel` has set. */
export const runtimeLevels = (): ReadonlyMap<string, number> => routing.runtimeLevels;

/** Passes on what filters hold back for a time, such as the count of collapsed duplicates. See `Stage.cutOff` too. */
export function flushStages(isCutOff = false): void {
  const stages = [...(routing.settings?.nodes.values() ?? [])].flatMap((node) =>
    node.filters.map(({ stage }) => stage),
  );
  if (isCutOff) for (const stage of stages) stage.cutOff?.();
  for (const stage of stages) stage.flush?.();
  for (const routed of routing.settings?.sinks.values() ?? []) {
    for (const stage of routed.stages) stage.flush?.();
  }
}

/** The configured sinks, and those that are attached. */
export const openSinks = (): RoutedSink[] => [...(routing.settings?.sinks.values() ?? []), ...routing.attached];

/** Flushes the filters, the configured sinks and those that are closing. */
export async function flushConfigured(options: FlushOptions): Promise<void> {
  flushStages();
  const closing = within(options.timeoutMs ?? DEFAULT_FLUSH_TIMEOUT_MS, Promise.all(routing.closing));
  await Promise.all([closing, ...openSinks().map((routed) => routed.flush(options))]);
}
