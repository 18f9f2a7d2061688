// The `tracing` option of `start`.
import { join } from "node:path";
import { checkKeys, checkList, invalid, reportOnce } from "@spanlog/core/internal";
import { connectionBeside, exportersOf, type OtlpSinkOptions } from "@spanlog/otlp/internal";
import { load } from "../load.ts";
import { processResource } from "../service.ts";
import type { InstrumentationLike, TracingOptions } from "./options.ts";
import { applicationHasTracer } from "./other-tracers.ts";
import { SpanDelivery, type SpanProcessorOptions } from "./processor.ts";
import { startTracer, stopTracer, TRACER_PACKAGES } from "./tracer.ts";

const isInstrumentation = (value: unknown): value is InstrumentationLike =>
  typeof (value as InstrumentationLike | undefined)?.setTracerProvider === "function";

function instrumentationsOf({ instrumentations }: TracingOptions): readonly InstrumentationLike[] {
  const flat: unknown = Array.isArray(instrumentations) ? instrumentations.flat() : instrumentations;
  return checkList(
    "tracing.instrumentations",
    flat as InstrumentationLike[],
    isInstrumentation,
    "an OpenTelemetry instrumentation",
  );
}

export function checkTracing(options: TracingOptions): void {
  checkKeys("tracing", options, ["sampler", "instrumentations"]);
  const { sampler } = options;
  if (sampler !== undefined && typeof sampler?.shouldSample !== "function")
    invalid("tracing.sampler", sampler, "an OpenTelemetry sampler");
  instrumentationsOf(options);
}

/** Where spans go: beside the records, with a bound and a spool of their own. `otlp` is undefined if it is off. */
function exportOf(otlp: OtlpSinkOptions | undefined): SpanProcessorOptions | undefined {
  if (!exportersOf("TRACES").includes("otlp")) return undefined;
  const connection = connectionBeside("traces", otlp) ?? (otlp && {});
  const spool = otlp?.spool && { ...otlp.spool, directory: join(otlp.spool.directory, "spans") };
  return connection && { ...connection, maxQueueBytes: otlp?.maxQueueBytes, spool };
}

/** Tracing that has been started. */
export interface Tracing {
  readonly processor: SpanDelivery | undefined;
  /** Closes its export. The tracer stops, unless there is a `next` to take it over with its open spans. */
  end(next: Tracing | undefined, timeoutMs?: number): Promise<void>;
}

/** Starts tracing with checked options, unless the application has a tracer. */
export function startTracing(options: TracingOptions, otlp: OtlpSinkOptions | undefined): Tracing | undefined {
  if (applicationHasTracer()) {
    if (options.sampler || options.instrumentations)
      reportOnce("the options of tracing are ignored, because the application has a tracer of its own");
    return undefined;
  }
  const connection = exportOf(otlp);
  const processor = connection && new SpanDelivery(connection, processResource);
  const settings = { sampler: options.sampler, instrumentations: instrumentationsOf(options), processor };
  let hasEnded = false;
  const fail = (explanation: string): void => reportOnce(`nothing is traced: ${explanation}`);
  void load(TRACER_PACKAGES, (packages) => hasEnded || startTracer(packages, settings), fail);
  return {
    processor,
    async end(next, timeoutMs) {
      hasEnded = true;
      if (!next) stopTracer();
      await processor?.shutdown({ timeoutMs }, next?.processor);
    },
  };
}
