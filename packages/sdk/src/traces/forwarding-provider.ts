import type { Tracer, TracerProvider } from "@opentelemetry/api";

/** Tells the provider and context manager that `start` registers from the application's. */
export const OWN_PROVIDER: unique symbol = Symbol.for("spanlog.own-provider.v1");

/**
 * A provider whose tracers follow `target` when it changes. An SDK that starts later gives its instrumentations their
 * tracers before it registers its own provider, and libraries keep theirs for good.
 */
export class ForwardingProvider implements TracerProvider {
  readonly [OWN_PROVIDER] = true;
  target: TracerProvider;

  constructor(target: TracerProvider) {
    this.target = target;
  }

  getTracer(...scope: Parameters<TracerProvider["getTracer"]>): Tracer {
    let { target } = this;
    let tracer = target.getTracer(...scope);
    const current = (): Tracer => {
      if (target !== this.target) [target, tracer] = [this.target, this.target.getTracer(...scope)];
      return tracer;
    };
    return {
      startSpan: (...span) => current().startSpan(...span),
      startActiveSpan: (...span: unknown[]) => Reflect.apply(current().startActiveSpan, tracer, span),
    };
  }
}
