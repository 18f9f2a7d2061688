import { checkKeys, checkType } from "../base/options.ts";
import { setPolicy } from "../current-policy.ts";
import type { RoutedSink } from "../delivery/routed-sink.ts";
import type { FlushOptions } from "../delivery/sink.ts";
import { announce, setErrorHandler } from "../report.ts";
import { warnOfIdleRules } from "../values/idle-rules.ts";
import { Policy } from "../values/policy.ts";
import { becomeHost } from "./hosting.ts";
import type { Configuration } from "./options.ts";
import { CONFIGURATION_KEYS } from "./options.ts";
import type { Settings } from "./routing.ts";
import { flushStages, mayChange, reroute, routing } from "./routing.ts";
import { compile, currentSettings } from "./settings.ts";

/** Flushes and closes a sink that has left the configuration. `flush` and `shutdown` wait for it. */
export function retire(routed: RoutedSink, options: FlushOptions = {}): void {
  const isWanted = (): boolean =>
    [...currentSettings().sinks.values()].some(
      ({ sink, managed }) => sink === routed.sink || managed === routed.managed,
    );
  const closing: Promise<void> = routed.close(options, isWanted).then(() => void routing.closing.delete(closing));
  routing.closing.add(closing);
}

/** What `addSink` and `addFilter` did outlasts a `configure` that does not replace those routes. */
function keepRoutes(from: Settings, to: Settings, options: Configuration): void {
  for (const [name, node] of from.nodes) {
    if (name !== "" && "loggers" in options) continue;
    const filters = name === "" && "filters" in options ? (to.nodes.get("")?.filters ?? []) : node.filters;
    to.nodes.set(name, { ...node, filters });
  }
  to.sinks.clear();
  for (const node of to.nodes.values()) for (const routed of node.sinks) to.sinks.set(routed.sink, routed);
}

/**
 * Configures every logger, those made earlier too. A call with `sinks` states the whole configuration: whatever it
 * leaves out returns to its default. A call without `sinks` changes only the options it names.
 * Sinks that are no longer used are flushed and closed. A wrong option throws, and nothing changes.
 */
export function configure(options: Configuration): void {
  checkKeys("the configuration", options, CONFIGURATION_KEYS);
  if (!mayChange("configure")) return;
  const previous = currentSettings();
  const isWhole = options.sinks !== undefined;
  const given = isWhole ? { ...options } : { ...previous.given, ...options, sinks: undefined };
  const policy = new Policy(given.redact, given.limits);
  checkType("onError", given.onError, "function");
  const settings = compile(given);
  if (!isWhole) keepRoutes(previous, settings, options);
  for (const [sink, { managed }] of settings.sinks) if (!previous.sinks.has(sink)) managed.reopen();
  flushStages();
  if (isWhole || "levels" in options) routing.runtimeLevels.clear();
  if ("level" in options) routing.runtimeLevels.delete("");
  if (isWhole) routing.switches.clear();
  Object.assign(routing, { settings, closed: [] });
  setPolicy(policy);
  setErrorHandler(given.onError);
  reroute();
  becomeHost();
  if ("redact" in options) warnOfIdleRules(policy, announce);
  const kept = [...settings.sinks.values()].map((routed) => routed.managed);
  for (const routed of previous.sinks.values()) if (!kept.includes(routed.managed)) retire(routed);
}
