// The one reader of the OTEL_* variables. A wrong one warns once and is ignored, as OpenTelemetry prescribes.
import { readEnv } from "../base/host.ts";
import { reportOnce } from "../report.ts";

export type Signal = "logs" | "traces" | "metrics";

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

/** The first of these variables that `parse` accepts. */
function readFirst<T>(names: string[], parse: Parser<T>, allowed: string): T | undefined {
  return names.reduce<T | undefined>((found, name) => found ?? readVariable(name, parse, allowed), undefined);
}

/** The first of these variables that holds a whole number above 0. */
export const positiveFromEnv = (...names: string[]): number | undefined => readFirst(names, parseCount, A_COUNT);

/** The first of these variables that holds a whole number, 0 included: a delay or a limit. */
export const wholeFromEnv = (...names: string[]): number | undefined =>
  readFirst(names, (text) => (/^\d+$/.test(text) ? Number(text) : undefined), "a whole number");

/** Over three weeks, and still short enough for a timer after a margin is added. */
const LONGEST_TIMEOUT_MS = 2e9;

/** The first of these variables that holds a time-out in milliseconds, where 0 asks for no limit. */
export function timeoutFromEnv(...names: string[]): number | undefined {
  const timeoutMs = wholeFromEnv(...names);
  return timeoutMs === undefined ? undefined : Math.min(timeoutMs || Infinity, LONGEST_TIMEOUT_MS);
}

/** The first of these variables that holds one of `choices`, in any case. */
export function choiceFromEnv<const T extends string>(choices: T[], ...names: string[]): T | undefined {
  const parse: Parser<T> = (text) => choices.find((choice) => choice === text.toLowerCase());
  return readFirst(names, parse, `one of ${choices.join(", ")}`);
}

export const isSdkDisabled = (): boolean => choiceFromEnv(["true", "false"], "OTEL_SDK_DISABLED") === "true";

const A_LIST = "key=value pairs, separated by commas";

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A bare percent sign, as in a password that nobody encoded.
    return text;
  }
}

type Pair = [key: string, value: string];

/** Splits `k=v,k=v`, percent-encoded. A malformed pair is undefined. */
function splitPairs(text: string): (Pair | undefined)[] {
  return text
    .split(",")
    .filter((pair) => pair.trim() !== "")
    .map((pair) => {
      const [, key, value = ""] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
      return key?.trim() ? [percentDecode(key.trim()), percentDecode(value.trim())] : undefined;
    });
}

/** The pairs of a variable that are well formed and valid. The warning gives the others' places, and not their text. */
export function readPairs(name: string, isValid: (pair: Pair) => boolean, allowed: string): Pair[] {
  return splitPairs(readEnv(name) ?? "").filter((pair, index): pair is Pair => {
    const isKept = pair !== undefined && isValid(pair);
    if (!isKept) reportOnce(`pair ${index + 1} of ${name} is ignored: it must be key=value, and ${allowed}`);
    return isKept;
  });
}

/** OpenTelemetry prescribes that one malformed pair discards the whole resource. */
const parseResource: Parser<Record<string, string>> = (text) => {
  const pairs = splitPairs(text);
  return pairs.every((pair) => pair !== undefined) ? Object.fromEntries(pairs) : undefined;
};

/** The resource that the environment describes. `OTEL_SERVICE_NAME` beats `OTEL_RESOURCE_ATTRIBUTES`. */
export function resourceFromEnv(): Record<string, string> {
  const name = readEnv("OTEL_SERVICE_NAME");
  return { ...readVariable("OTEL_RESOURCE_ATTRIBUTES", parseResource, A_LIST), ...(name && { "service.name": name }) };
}

/** Whether the environment turns the export of logs off. An address in the code beats the choice of exporter. */
export function isExportTurnedOff(hasOwnUrl: boolean): boolean {
  return isSdkDisabled() || (!hasOwnUrl && readEnv("OTEL_LOGS_EXPORTER")?.toLowerCase() === "none");
}
