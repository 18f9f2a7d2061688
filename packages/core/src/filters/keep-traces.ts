import { checkKeys, checkPositive } from "../base/options.ts";
import { requireThreshold, type Threshold } from "../record/levels.ts";
import { Keeper, type KeeperSettings } from "./keeper.ts";
import { type SampleOptions, sampler } from "./sample.ts";
import { defineFilter, type Filter } from "./stage.ts";

/** The options of `debugOnError`. */
export interface DebugOnErrorOptions {
  /** The lowest level to hold. Default `debug`. */
  level?: Threshold;
  /** The lowest level that releases a trace's records. Default `error`. */
  trigger?: Threshold;
  /** Held for one trace or request; beyond it the oldest goes. Default 1,000, and 200 in `debugOnError`. */
  maxRecordsPerTrace?: number;
  /** Held for all traces; beyond it the trace that has been quiet longest goes. Default 16 MiB. */
  maxBytes?: number;
  /** How long a record is held where no request or scope will end the wait. Default 60,000. */
  maxAgeMs?: number;
}

/** The options of `keepTraces`. */
export interface KeepTracesOptions extends DebugOnErrorOptions, SampleOptions {
  /** A request or scope that runs longer than this is kept whole. By default none is kept for its duration. */
  slowerThanMs?: number;
}

const HOLD_OPTIONS = ["level", "trigger", "maxRecordsPerTrace", "maxBytes", "maxAgeMs"];

function checkHolding(
  name: string,
  options: KeepTracesOptions,
  maxRecords: number,
): Omit<KeeperSettings, "judgesUnits"> {
  return {
    name,
    severity: requireThreshold("level", options.level ?? "debug"),
    trigger: requireThreshold("trigger", options.trigger ?? "error"),
    maxRecords: checkPositive("maxRecordsPerTrace", options.maxRecordsPerTrace) ?? maxRecords,
    maxBytes: checkPositive("maxBytes", options.maxBytes) ?? 16 * 1024 * 1024,
    maxAgeMs: checkPositive("maxAgeMs", options.maxAgeMs) ?? 60_000,
    slowerThanMs: checkPositive("slowerThanMs", options.slowerThanMs) ?? Infinity,
  };
}

/**
 * Keeps a consistent share of ordinary traces, and everything, debug included, of a request or job that logs an error,
 * answers 5xx, fails its span, runs longer than `slowerThanMs` or calls `keep()`. Warnings, errors and records outside
 * any trace, request or scope always pass. It goes in the filters of `configure` or of a logger, not of a sink.
 */
export function keepTraces(options: KeepTracesOptions = {}): Filter {
  checkKeys("the options of keepTraces", options, ["ratio", "slowerThanMs", "always", ...HOLD_OPTIONS]);
  const holding = checkHolding("keepTraces", options, 1000);
  return defineFilter(new Keeper({ ...holding, judgesUnits: true, sample: sampler(options, true) }));
}

/**
 * Holds the records of each trace that are below their logger's level. If the trace logs an error in this process,
 * they are released before it, in order and with their own times, and its later ones pass at once. Otherwise they
 * are discarded. It goes in the filters of `configure` or of a logger, not of a sink.
 */
export function debugOnError(options: DebugOnErrorOptions = {}): Filter {
  checkKeys("the options of debugOnError", options, HOLD_OPTIONS);
  return defineFilter(new Keeper({ ...checkHolding("debugOnError", options, 200), judgesUnits: false }));
}
