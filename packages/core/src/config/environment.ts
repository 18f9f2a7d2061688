// The one reader of the OTEL_* variables. A wrong one warns once and is ignored, as OpenTelemetry prescribes.
import { readEnv } from "../base/host.ts";
import { reportOnce } from "../report.ts";

export type Signal = "logs" | "metrics";

/** Parses the text of a variable, or returns undefined if it is wrong. */
type Parser<T> = (text: string) => T | undefined;

/** The warning leaves out the value, which may be a credential. */
export function readVariable<T>(name: string, parse: Parser<T>, allowed: string): T | undefined {
  const text = readEnv(name);
  const value = text === undefined ? undefined : parse(text);
  if (text !== undefined && value === undefined) reportOnce(`${name} is ignored: it must be ${allowed}`);
  return value;
}

/** The exporter's variable for one signal, or else the one for all. */
export function readExporterVariable<T>(
  signal: Signal,
  suffix: string,
  parse: Parser<T>,
  allowed: string,
): T | undefined {
  return (
    readVariable(`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_${suffix}`, parse, allowed) ??
    readVariable(`OTEL_EXPORTER_OTLP_${suffix}`, parse, allowed)
  );
}

export const A_COUNT = "a whole number above 0";
export const parseCount: Parser<number> = (text) => (/^\d+$/.test(text) && Number(text) > 0 ? Number(text) : undefined);

/** The first of these variables that holds a whole number above 0. */
export function positiveFromEnv(...names: string[]): number | undefined {
  return names.reduce<number | undefined>((found, name) => found ?? readVariable(name, parseCount, A_COUNT), undefined);
}

/** The first of these variables that holds one of `choices`, in any case. */
export function choiceFromEnv<const T extends string>(choices: T[], ...names: string[]): T | undefined {
  const parse: Parser<T> = (text) => choices.find((choice) => choice === text.toLowerCase());
  const allowed = `one of ${choices.join(", ")}`;
  return names.reduce<T | undefined>((found, name) => found ?? readVariable(name, parse, allowed), undefined);
}

export const isSdkDisabled = (): boolean => choiceFromEnv(["true", "false"], "OTEL_SDK_DISABLED") === "true";

export const A_LIST = "key=value pairs, separated by commas";

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A bare percent sign, as in a password that nobody encoded.
    return text;
  }
}

/** Parses `k=v,k=v`, percent-encoded. */
export const parsePairs: Parser<Record<string, string>> = (text) => {
  const pairs = text
    .split(",")
    .filter((pair) => pair.trim() !== "")
    .map((pair) =>
      /^([^=]*[^=\s][^=]*)=(.*)$/s
        .exec(pair)
        ?.slice(1)
        .map((part) => percentDecode(part.trim())),
    );
  return pairs.every((pair) => pair !== undefined) ? Object.fromEntries(pairs) : undefined;
};

/** The resource that the environment describes. `OTEL_SERVICE_NAME` beats `OTEL_RESOURCE_ATTRIBUTES`. */
export function resourceFromEnv(): Record<string, string> {
  const name = readEnv("OTEL_SERVICE_NAME");
  return { ...readVariable("OTEL_RESOURCE_ATTRIBUTES", parsePairs, A_LIST), ...(name && { "service.name": name }) };
}

/** Whether the environment turns the export of logs off. An address in the code beats the choice of exporter. */
export function isExportTurnedOff(hasOwnUrl: boolean): boolean {
  return isSdkDisabled() || (!hasOwnUrl && readEnv("OTEL_LOGS_EXPORTER")?.toLowerCase() === "none");
}
