import type { SpanContext } from "@opentelemetry/api";
import { checkKeys, invalid } from "../base/options.ts";
import type { Entry } from "../record/entry.ts";
import { requireThreshold, type Threshold } from "../record/levels.ts";
import { idsOf } from "../record/trace-ids.ts";
import type { Unit } from "../record/unit.ts";
import { owningUnit, setAside } from "./keeper.ts";
import { withMark } from "./mark.ts";
import { defineFilter, type Filter, type Stage } from "./stage.ts";

/** The options of `sampleTraces`. */
export interface SampleOptions {
  /** The share of traces to keep, from 0 to 1. Without it, the traces that the tracer sampled are kept. */
  ratio?: number;
  /** From this level up, records always pass. Default `warn`. */
  always?: Threshold;
}

const RANDOMNESS_DIGITS = 14;

/** A trace's 56 random bits: `rv` in OpenTelemetry's trace state if it is there, else the end of the trace id. */
function randomness({ traceId, traceState }: SpanContext): string {
  const explicit = /(?:^|;)rv:([\da-f]{14})(?:;|$)/.exec(traceState?.get("ot") ?? "")?.[1];
  return explicit ?? traceId.slice(-RANDOMNESS_DIGITS).toLowerCase();
}

/** OpenTelemetry's consistent-probability rule: keep a trace whose randomness is at least (1 − ratio) × 2^56. */
function keepsShare(ratio: number): (ids: SpanContext) => boolean {
  if (ratio === 0) return () => false;
  const kept = BigInt(Math.max(1, Math.round(ratio * 2 ** 56)));
  // Hex strings of one length compare as their numbers do.
  const threshold = (2n ** 56n - kept).toString(16).padStart(RANDOMNESS_DIGITS, "0");
  return (ids) => randomness(ids) >= threshold;
}

/** A number from 0 up to 1, spread evenly even over ids that count up. Services agree by it, so it must not change. */
function fractionOf(id: string): number {
  let hash = 0;
  for (let index = 0; index < id.length + 2; index++) {
    hash = Math.imul(hash ^ (id.charCodeAt(index) || 1), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return (hash >>> 0) / 2 ** 32;
}

/** Passes the records of a share of traces, and sets the others aside. `byUnit` samples untraced units too. */
export function sampler(options: SampleOptions, byUnit: boolean): Stage["run"] {
  const { ratio } = options;
  if (ratio !== undefined && !(typeof ratio === "number" && ratio >= 0 && ratio <= 1)) {
    invalid("ratio", ratio, "a number from 0 to 1");
  }
  const always = requireThreshold("always", options.always ?? "warn");
  const keeps = ratio === undefined ? (ids: SpanContext) => (ids.traceFlags & 1) === 1 : keepsShare(ratio);
  const draws = new WeakMap<Unit, boolean>();

  /** Undefined for a record that is not subject to sampling. */
  function isSampled({ ids, context }: Entry): boolean | undefined {
    const unit = byUnit && ratio !== undefined ? owningUnit(context, ids?.traceId) : undefined;
    if (!unit || idsOf(unit.context)) return ids && keeps(ids);
    if (!draws.has(unit)) draws.set(unit, (unit.requestId ? fractionOf(unit.requestId) : Math.random()) < (ratio ?? 1));
    return draws.get(unit);
  }

  return (entry, next) => {
    const sampled = entry.status === "normal" && entry.level.severity < always ? isSampled(entry) : undefined;
    if (sampled === false) setAside(entry, next);
    else next(sampled && ratio && ratio < 1 ? withMark(entry, "spanlog.sample_ratio", ratio) : entry);
  };
}

/**
 * Keeps or leaves out each trace's records as a whole, deciding the same way in every service. Records outside a
 * trace, warnings and errors always pass. Beside `debugOnError`, so does all of a trace that fails. `metricsSink`
 * still counts the rest.
 */
export function sampleTraces(options: SampleOptions = {}): Filter {
  checkKeys("the options of sampleTraces", options, ["ratio", "always"]);
  // With a `flush`, what it passes on late follows a configuration that has changed meanwhile.
  return defineFilter({ run: sampler(options, false), flush() {} });
}
