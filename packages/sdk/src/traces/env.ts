// What the OTEL_* variables say of tracing. The SDK leaves reading them to `sdk-node`, which is far larger.
import type { TextMapPropagator } from "@opentelemetry/api";
import type * as Core from "@opentelemetry/core";
import type * as Sdk from "@opentelemetry/sdk-trace";
import { choiceFromEnv, readEnv, readVariable, reportOnce, wholeFromEnv } from "@spanlog/core/internal";

const ROOT_SAMPLERS = ["always_on", "always_off", "traceidratio"];

const listFromEnv = (name: string): string[] | undefined =>
  readEnv(name)
    ?.toLowerCase()
    .match(/[^\s,]+/g) ?? undefined;

export function samplerFromEnv(sdk: typeof Sdk): Sdk.Sampler {
  const choices = [...ROOT_SAMPLERS, ...ROOT_SAMPLERS.map((name) => `parentbased_${name}`)];
  const name = choiceFromEnv(choices, "OTEL_TRACES_SAMPLER") ?? "parentbased_always_on";
  const parse = (text: string): number | undefined => [Number(text)].find((ratio) => ratio >= 0 && ratio <= 1);
  const root = name.endsWith("ratio")
    ? new sdk.TraceIdRatioBasedSampler(readVariable("OTEL_TRACES_SAMPLER_ARG", parse, "a number from 0 to 1") ?? 1)
    : new (name.endsWith("on") ? sdk.AlwaysOnSampler : sdk.AlwaysOffSampler)();
  return name.startsWith("parentbased") ? new sdk.ParentBasedSampler({ root }) : root;
}

export const spanLimitsFromEnv = (): Sdk.SpanLimits => ({
  attributeCountLimit: wholeFromEnv("OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT", "OTEL_ATTRIBUTE_COUNT_LIMIT"),
  attributeValueLengthLimit: wholeFromEnv(
    "OTEL_SPAN_ATTRIBUTE_VALUE_LENGTH_LIMIT",
    "OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT",
  ),
  eventCountLimit: wholeFromEnv("OTEL_SPAN_EVENT_COUNT_LIMIT"),
  linkCountLimit: wholeFromEnv("OTEL_SPAN_LINK_COUNT_LIMIT"),
  attributePerEventCountLimit: wholeFromEnv("OTEL_EVENT_ATTRIBUTE_COUNT_LIMIT"),
  attributePerLinkCountLimit: wholeFromEnv("OTEL_LINK_ATTRIBUTE_COUNT_LIMIT"),
});

export function propagatorFromEnv(core: typeof Core): TextMapPropagator {
  const known = new Map<string, new () => TextMapPropagator>([
    ["tracecontext", core.W3CTraceContextPropagator],
    ["baggage", core.W3CBaggagePropagator],
  ]);
  const names = listFromEnv("OTEL_PROPAGATORS") ?? [...known.keys()];
  if (names.some((name) => name !== "none" && !known.has(name))) {
    reportOnce(
      "OTEL_PROPAGATORS names a propagator that spanlog does not have, which is left out. It has tracecontext and " +
        "baggage; register any other with propagation.setGlobalPropagator",
    );
  }
  const propagators = [...known].filter(([name]) => names.includes(name)).map(([, Propagator]) => new Propagator());
  return new core.CompositePropagator({ propagators });
}

export const disabledInstrumentations = (): string[] =>
  (listFromEnv("OTEL_NODE_DISABLED_INSTRUMENTATIONS") ?? []).map((name) => `@opentelemetry/instrumentation-${name}`);
