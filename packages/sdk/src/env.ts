import type { Limits } from "@spanlog/core";
import { choiceFromEnv, wholeFromEnv } from "@spanlog/core/internal";

export function prefersDelta(): boolean {
  const name = "OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE";
  return (choiceFromEnv(["cumulative", "delta", "lowmemory"], name) ?? "cumulative") !== "cumulative";
}

export function limitsFromEnv(): Limits {
  const limit = (name: string) => wholeFromEnv(`OTEL_LOGRECORD_ATTRIBUTE_${name}`, `OTEL_ATTRIBUTE_${name}`);
  const attributes = limit("COUNT_LIMIT");
  const stringBytes = limit("VALUE_LENGTH_LIMIT");
  return { ...(attributes !== undefined && { attributes }), ...(stringBytes !== undefined && { stringBytes }) };
}
