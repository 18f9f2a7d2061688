// The tracer that `start({ tracing })` makes of the official SDK's parts.
import { type Attributes, ROOT_CONTEXT, type TracerProvider } from "@opentelemetry/api";
import type { Sampler, SpanProcessor } from "@opentelemetry/sdk-trace";
import { otelGlobals, slot } from "@spanlog/core/internal";
import { holdPlace, partsOf } from "../hold.ts";
import type { Packages } from "../load.ts";
import { processResource } from "../service.ts";
import { contextManagerOf } from "./context-manager.ts";
import { propagatorFromEnv, samplerFromEnv, spanLimitsFromEnv } from "./env.ts";
import { ForwardingProvider } from "./forwarding-provider.ts";
import { Instrumentations } from "./instrumentations.ts";
import type { InstrumentationLike, SamplerLike, SpanProcessorLike } from "./options.ts";
import { hasVendorTracer } from "./other-tracers.ts";

export const TRACER_PACKAGES = {
  "@opentelemetry/context-async-hooks": () => import("@opentelemetry/context-async-hooks"),
  "@opentelemetry/core": () => import("@opentelemetry/core"),
  "@opentelemetry/resources": () => import("@opentelemetry/resources"),
  "@opentelemetry/sdk-trace": () => import("@opentelemetry/sdk-trace"),
};

/** What differs from one `start` to the next. */
export interface TracerSettings {
  readonly sampler: SamplerLike | undefined;
  readonly instrumentations: readonly InstrumentationLike[];
  readonly processor: SpanProcessorLike | undefined;
}

/** One lasts through every `start`, since a module can be hooked only once. */
class Tracer {
  private readonly packages: Packages<typeof TRACER_PACKAGES>;
  private readonly own: TracerProvider;
  private readonly provider: ForwardingProvider;
  private readonly instrumentations = new Instrumentations();
  private sampler: SamplerLike;
  private processor: SpanProcessorLike | undefined;
  private releases: (() => void)[] = [];

  constructor(packages: Packages<typeof TRACER_PACKAGES>) {
    const sdk = packages["@opentelemetry/sdk-trace"];
    this.packages = packages;
    this.sampler = new sdk.AlwaysOnSampler();
    const processor: SpanProcessor = {
      onStart: (span) => this.processor?.onStart(span),
      onEnd: (span) => this.processor?.onEnd(span),
      forceFlush: async () => this.processor?.forceFlush(),
      shutdown: async () => this.processor?.shutdown(),
    };
    const provider = new sdk.TracerProvider({
      resource: packages["@opentelemetry/resources"].resourceFromAttributes(processResource() as Attributes),
      sampler: { shouldSample: (...span) => this.sampler.shouldSample(...span) } as Sampler,
      spanLimits: spanLimitsFromEnv(),
      spanProcessors: [processor],
    });
    // An SDK that is newer than the api loads, and throws only when it is used.
    provider
      .getTracer("spanlog")
      .startSpan("probe", { attributes: { probe: true } }, ROOT_CONTEXT)
      .end();
    this.own = provider;
    this.provider = new ForwardingProvider(provider);
  }

  start({ sampler, instrumentations, processor }: TracerSettings): void {
    this.sampler = sampler ?? samplerFromEnv(this.packages["@opentelemetry/sdk-trace"]);
    this.processor = processor;
    this.provider.target = this.own;
    if (this.releases.length === 0) this.register();
    this.instrumentations.enable(instrumentations, this.provider);
  }

  stop(): void {
    this.instrumentations.disable();
    for (const release of this.releases.splice(0)) release();
    // Tracers that were handed out go on giving ids, and record nothing.
    this.sampler = new this.packages["@opentelemetry/sdk-trace"].AlwaysOffSampler();
  }

  private register(): void {
    const manager = contextManagerOf(this.packages["@opentelemetry/context-async-hooks"]);
    const propagator = propagatorFromEnv(this.packages["@opentelemetry/core"]);
    const handOver = (theirs: TracerProvider): void => {
      this.provider.target = theirs;
      // A vendor traces `node:http` in a way of its own, so each request would be traced twice.
      if (hasVendorTracer()) this.instrumentations.disable();
      else this.instrumentations.handOver();
    };
    this.releases = [
      holdPlace(partsOf("context"), "setGlobalContextManager", () => otelGlobals()?.context, manager.enable()),
      holdPlace(partsOf("propagation"), "setGlobalPropagator", () => otelGlobals()?.propagation, propagator),
      holdPlace(partsOf("trace"), "setGlobalTracerProvider", () => otelGlobals()?.trace, this.provider, handOver),
    ];
  }
}

const made = /* @__PURE__ */ slot("tracer", () => ({ tracer: undefined as Tracer | undefined }));

/** Traces with these settings, in place of any earlier ones. */
export function startTracer(packages: Packages<typeof TRACER_PACKAGES>, settings: TracerSettings): void {
  made.tracer ??= new Tracer(packages);
  made.tracer.start(settings);
}

/** Unregisters the tracer, and takes its patches off. */
export const stopTracer = (): void => made.tracer?.stop();
