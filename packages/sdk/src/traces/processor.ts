import { type Span, SpanStatusCode, TraceFlags } from "@opentelemetry/api";
import type { ReadableSpan } from "@opentelemetry/sdk-trace";
import type { FlushOptions } from "@spanlog/core";
import { attachSink, checkKeys, isSdkDisabled, noteFailedSpan, reasonOf } from "@spanlog/core/internal";
import { installExitHooks } from "@spanlog/node";
import {
  CONNECTION_OPTIONS,
  type OtlpSinkOptions,
  offerResource,
  type ResourceReader,
  resourceApart,
  type SdkResource,
  spanSink,
} from "@spanlog/otlp/internal";
import { processResource } from "../service.ts";
import { captureSpan } from "./capture.ts";
import { OpenSpans } from "./open-spans.ts";
import type { SpanProcessorLike } from "./options.ts";

/** The options of `spanProcessor`, which are those of `otlpSink`. `url` defaults to `http://localhost:4318/v1/traces`. */
export type SpanProcessorOptions = Omit<
  OtlpSinkOptions,
  "name" | "level" | "filters" | "serviceName" | "resource" | "flatten"
>;

const isSampled = (span: Pick<Span, "spanContext">): boolean =>
  (span.spanContext().traceFlags & TraceFlags.SAMPLED) !== 0;

/** Hands spans to the delivery engine, under the account `spans`. */
export class SpanDelivery implements SpanProcessorLike {
  private readonly attached: ReturnType<typeof attachSink>;
  private readonly open: OpenSpans;
  private closing: Promise<void> | undefined;

  constructor(options: SpanProcessorOptions, resource: ResourceReader) {
    this.attached = attachSink(spanSink(options, resource, () => this.open.endAll()));
    this.open = new OpenSpans();
  }

  onStart(span: Span): void {
    if (isSampled(span) && !this.closing) this.open.add(span);
  }

  onEnd(span: ReadableSpan & Span): void {
    if (span.status.code === SpanStatusCode.ERROR) noteFailedSpan(span);
    if (!isSampled(span)) return;
    const { managed } = this.attached.routed;
    try {
      this.open.delete(span);
      managed.accept(captureSpan(span));
    } catch (error) {
      managed.counters.turnAway("error", 1, reasonOf(error), error);
    }
  }

  forceFlush(): Promise<void> {
    return this.attached.routed.flush({});
  }

  /** The spans that are open go to `next` or, since nothing could send them later, are ended. */
  shutdown(options: FlushOptions = {}, next?: SpanDelivery): Promise<void> {
    if (next) this.open.moveTo(next.open);
    else this.open.endAll();
    this.closing ??= this.attached.close(options).then(() => this.open.close());
    return this.closing;
  }
}

const done = async (): Promise<void> => {};

/**
 * A span processor for an application's own SDK, in place of its batch processor and exporter. Spans then outlive an
 * outage, `process.exit()`, a signal and a crash as records do, and have an account in `stats()`. It follows the
 * `OTEL_*` variables, applies spanlog's redaction, and installs the exit hooks until it is shut down.
 */
export function spanProcessor(options: SpanProcessorOptions = {}): SpanProcessorLike {
  checkKeys("the options of spanProcessor", options, [...CONNECTION_OPTIONS, "protocol", "maxQueueBytes", "spool"]);
  if (isSdkDisabled()) return { onStart() {}, onEnd() {}, forceFlush: done, shutdown: done };
  let resource: SdkResource | undefined;
  const delivery = new SpanDelivery(options, () => resourceApart(resource) ?? processResource());
  const removeHooks = installExitHooks();
  return {
    onStart(span: ReadableSpan & Span) {
      resource ??= span.resource;
      offerResource(resource);
      delivery.onStart(span);
    },
    onEnd: (span: ReadableSpan & Span) => delivery.onEnd(span),
    forceFlush: () => delivery.forceFlush(),
    shutdown: () => delivery.shutdown().then(removeHooks),
  };
}
