import type { SpanContext } from "@opentelemetry/api";
import { checkKeys, invalid } from "../base/options.ts";
import { requireThreshold, type Threshold } from "../record/levels.ts";
import { defineFilter, type Filter } from "./stage.ts";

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

/**
 * Keeps or leaves out each trace's records as a whole, deciding the same way in every service. Records outside a
 * trace, warnings and errors, and whatever `debugOnError` releases always pass. `metricsSink` still counts the rest.
 */
export function sampleTraces(options: SampleOptions = {}): Filter {
  checkKeys("the options of sampleTraces", options, ["ratio", "always"]);
  const { ratio } = options;
  if (ratio !== undefined && !(typeof ratio === "number" && ratio >= 0 && ratio <= 1)) {
    invalid("ratio", ratio, "a number from 0 to 1");
  }
  const always = requireThreshold("always", options.always ?? "warn");
  const keeps = ratio === undefined ? (ids: SpanContext) => (ids.traceFlags & 1) === 1 : keepsShare(ratio);
  return defineFilter({
    run(entry, next) {
      const passes = !entry.ids || entry.level.severity >= always || entry.status === "released" || keeps(entry.ids);
      next(passes ? entry : { ...entry, status: "sampled-out" });
    },
  });
}
