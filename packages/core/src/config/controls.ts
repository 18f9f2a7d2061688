import { inSubtree } from "../base/glob.ts";
import { checkKeys, checkType, invalid } from "../base/options.ts";
import type { Sink } from "../delivery/sink.ts";
import { type Filter, stageOf } from "../filters/stage.ts";
import { requireThreshold, type Threshold } from "../record/levels.ts";
import { retire } from "./configure.ts";
import { becomeHost } from "./hosting.ts";
import { mayChange, type RouteNode, reroute, routing } from "./routing.ts";
import { A_SINK, currentSettings, isSink, routedSinkFor } from "./settings.ts";

function checkName(option: string, name: string): void {
  if (typeof name !== "string") invalid(option, name, "a string");
}

/**
 * Sets the level of a logger (`""` is the root) or of those that a glob names, at once, for every descendant that
 * has no level of its own. `undefined` returns to the configured level.
 */
export function setLevel(name: string, level: Threshold | undefined): void {
  checkName("the logger's name", name);
  const severity = level === undefined ? undefined : requireThreshold("level", level);
  if (!mayChange("setLevel")) return;
  routing.runtimeLevels.delete(name);
  if (severity !== undefined) routing.runtimeLevels.set(name, severity);
  reroute();
}

/** Turns a whole subtree off or on again, by name or glob, leaving its levels as they are. The latest call wins. */
export function setEnabled(name: string, enabled: boolean): void {
  checkName("the logger's name", name);
  if (typeof enabled !== "boolean") invalid("enabled", enabled, "a boolean");
  if (!mayChange("setEnabled")) return;
  for (const earlier of routing.switches.keys()) {
    if (earlier === name || (!earlier.includes("*") && inSubtree(name, earlier))) routing.switches.delete(earlier);
  }
  routing.switches.set(name, enabled);
  reroute();
}

/** Which logger, with its descendants, a sink or filter is for. The default is the root. */
export interface RouteOptions {
  logger?: string;
}

function nodeFor(options: RouteOptions): RouteNode {
  checkKeys("the options", options, ["logger"]);
  const name = checkType("logger", options.logger, "string") ?? "";
  const { nodes } = currentSettings();
  const node = nodes.get(name) ?? { sinks: [], filters: [], inheritSinks: true, inheritFilters: true };
  nodes.set(name, node);
  return node;
}

/** Adds a sink to the running configuration. One of spanlog's that was closed opens again. */
export function addSink(sink: Sink, options: RouteOptions = {}): void {
  if (!isSink(sink)) invalid("the sink", sink, A_SINK);
  if (!mayChange("addSink")) return;
  const node = nodeFor(options);
  const routed = routedSinkFor(currentSettings().sinks, sink);
  routed.managed.reopen();
  node.sinks.push(routed);
  routing.closed = [];
  reroute();
  becomeHost();
}

/** Takes a sink, given as itself or by its name in `stats()`, off every logger; then flushes and closes it. */
export async function removeSink(sink: Sink | string): Promise<void> {
  const { sinks, nodes } = currentSettings();
  const routed = [...sinks.values()].find((found) => found.sink === sink || found.managed.counters.name === sink);
  if (!routed || !mayChange("removeSink")) return;
  sinks.delete(routed.sink);
  for (const node of nodes.values()) node.sinks = node.sinks.filter((other) => other !== routed);
  reroute();
  retire(routed);
  await Promise.all(routing.closing);
}

/** Adds a filter after the logger's others, in place of any filter that has this name. */
export function addFilter(name: string, filter: Filter, options: RouteOptions = {}): void {
  checkName("the filter's name", name);
  if (typeof filter !== "function") invalid("the filter", filter, "a function");
  if (!mayChange("addFilter")) return;
  const node = nodeFor(options);
  removeFilter(name);
  node.filters.push({ name, stage: stageOf(filter) });
}

/** Removes the filter that `addFilter` added under this name, if there is one. */
export function removeFilter(name: string): void {
  checkName("the filter's name", name);
  if (!mayChange("removeFilter")) return;
  for (const node of currentSettings().nodes.values()) {
    node.filters.find((filter) => filter.name === name)?.stage.flush?.();
    node.filters = node.filters.filter((filter) => filter.name !== name);
  }
  reroute();
}

/** Runs a change that the lock would refuse. For code that the application set up before it locked. */
export function despiteLock<T>(change: () => T): T {
  const { locked } = routing;
  routing.locked = false;
  try {
    return change();
  } finally {
    routing.locked ||= locked;
  }
}

/**
 * Makes every later change of configuration a warning that does nothing, so that no library can reroute or silence
 * the application's logs. The function it returns runs the application's own changes. Throws if already locked.
 */
export function lockConfiguration(): <T>(change: () => T) => T {
  if (routing.locked) throw new Error("spanlog: the configuration is already locked");
  routing.locked = true;
  return despiteLock;
}

/** Turns every logger off for the rest of the process. Nothing turns them on again. */
export function disableLogging(): void {
  if (!mayChange("disableLogging")) return;
  routing.disabled = true;
  reroute();
}
