import type { Limits } from "@spanlog/core";
import { choiceFromEnv, readVariable, wholeFromEnv } from "@spanlog/core/internal";

/** Which of the known exporters `OTEL_LOGS_EXPORTER` or `OTEL_METRICS_EXPORTER` lists. */
export function exportersOf(signal: "LOGS" | "METRICS"): string[] {
  const known = ["otlp", "console", "none", ...(signal === "METRICS" ? ["prometheus"] : [])];
  const parse = (text: string): string[] | undefined => {
    const names = text
      .toLowerCase()
      .split(",")
      .map((name) => name.trim());
    return names.some((name) => known.includes(name)) ? names : undefined;
  };
  const names = readVariable(`OTEL_${signal}_EXPORTER`, parse, `a list of ${known.join(", ")}`) ?? ["otlp"];
  return names.includes("none") ? [] : names;
}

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
