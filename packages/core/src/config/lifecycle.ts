import { checkKeys, checkPositive } from "../base/options.ts";
import { truncations } from "../current-policy.ts";
import type { SinkStats } from "../delivery/counters.ts";
import type { RoutedSink } from "../delivery/routed-sink.ts";
import type { FlushOptions } from "../delivery/sink.ts";
import { retire } from "./configure.ts";
import { findHost } from "./meeting.ts";
import { flushConfigured, flushStages, mayChange, reroute, routing } from "./routing.ts";
import { currentSettings, withoutSinks } from "./settings.ts";

/** What `stats` returns. */
export interface Stats {
  readonly sinks: SinkStats[];
  /** Records, and sets of bound attributes, in which a limit cut something. */
  readonly truncated: number;
}

function checkFlushOptions(options: FlushOptions): void {
  checkKeys("the options", options, ["timeoutMs"]);
  checkPositive("timeoutMs", options.timeoutMs);
}

/**
 * Waits until every record logged so far has been delivered or dropped, or until time runs out; what is left stays
 * queued. It may be called concurrently, and no sink's failure makes it reject. Loggers stay usable.
 */
export async function flush(options: FlushOptions = {}): Promise<void> {
  checkFlushOptions(options);
  await Promise.all([flushConfigured(options), findHost()?.flush(options)]);
}

/**
 * Flushes and closes every sink, and reports each one's total of lost records. Levels, filters and redaction stay,
 * and later records go to standard error until the next `configure`. While the configuration is locked it only flushes.
 */
export async function shutdown(options: FlushOptions = {}): Promise<void> {
  checkFlushOptions(options);
  if (!mayChange("shutdown")) return flush(options);
  flushStages();
  const { sinks } = currentSettings();
  if (routing.closed.length === 0) routing.closed = [...sinks.values()];
  routing.settings = withoutSinks(currentSettings());
  reroute();
  for (const routed of sinks.values()) retire(routed, options);
  await Promise.all([...routing.closing, ...[...routing.attached].map((routed) => routed.flush(options))]);
}

/** The configured sinks or, after `shutdown`, the ones that it closed; then those that are attached. */
export function countedSinks(): RoutedSink[] {
  return [...(routing.closed.length > 0 ? routing.closed : currentSettings().sinks.values()), ...routing.attached];
}

/** Each sink's account at this moment. After `shutdown` it gives the final accounts. */
export function stats(): Stats {
  return { sinks: countedSinks().map((routed) => routed.managed.stats), truncated: truncations() };
}
