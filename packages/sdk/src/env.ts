import type { Limits } from "@spanlog/core";
import { choiceFromEnv, reportOnce, wholeFromEnv } from "@spanlog/core/internal";
import { configFileVariable } from "@spanlog/otlp/internal";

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

/** With such a file, the SDK ignores the other variables, so the two could disagree in silence. */
export function warnOfConfigFile(): void {
  const name = configFileVariable();
  if (!name) return;
  reportOnce(
    `${name} is set, but spanlog does not read that file: it follows the options of start() and the other OTEL_* ` +
      "variables. To export records as the file says, pass the SDK's logger provider as loggerProvider",
  );
}
