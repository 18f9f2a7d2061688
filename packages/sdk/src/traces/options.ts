import type { Attributes, Context, Link, SpanKind, TracerProvider, TraceState } from "@opentelemetry/api";

/** A sampler of either line of the OpenTelemetry SDK. */
export interface SamplerLike {
  shouldSample(
    context: Context,
    traceId: string,
    spanName: string,
    spanKind: SpanKind,
    attributes: Attributes,
    links: Link[],
  ): { decision: number; attributes?: Readonly<Attributes>; traceState?: TraceState };
}

/** An instrumentation, such as those of `@opentelemetry/instrumentation-*`. */
export interface InstrumentationLike {
  readonly instrumentationName: string;
  setTracerProvider(provider: TracerProvider): void;
  enable(): void;
  disable(): void;
}

/** The options of `start({ tracing })`. */
export interface TracingOptions {
  /** By default the one that `OTEL_TRACES_SAMPLER` names, or else every trace that the caller has not left out. */
  sampler?: SamplerLike;
  /** More, beside those for `node:http` and `fetch`. One of the same name takes the place of either. */
  instrumentations?: readonly (InstrumentationLike | readonly InstrumentationLike[])[];
}

/** A span processor for either line of the OpenTelemetry SDK. */
export interface SpanProcessorLike {
  onStart(span: object): void;
  onEnd(span: object): void;
  forceFlush(): Promise<void>;
  shutdown(): Promise<void>;
}
