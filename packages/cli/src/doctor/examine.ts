import { REDACTED, readEnv, setErrorHandler } from "@spanlog/core/internal";
import { counted, print } from "../terminal.ts";
import { examineDelivery } from "./delivery.ts";
import { type Finding, section } from "./finding.ts";
import { examinePackages } from "./packages.ts";
import { Samples } from "./samples.ts";
import { examineSettings, SIGNALS } from "./settings.ts";

export interface DoctorFlags {
  endpoint?: string;
  protocol?: string;
  send: boolean;
}

/** A flag stands for an option in the code, which beats the variables. */
function override(suffix: string, value: string | undefined): void {
  if (value === undefined) return;
  for (const signal of SIGNALS) delete process.env[`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_${suffix}`];
  process.env[`OTEL_EXPORTER_OTLP_${suffix}`] = value;
}

/** Some vendors put their token in the path of the address. */
const withoutTokens = (text: string): string =>
  text.replace(/https?:\/\/\S+/g, (url) => url.replace(/(?<=[^/]\/)[\w%=+~.-]{20,}/g, REDACTED));

/** Prints what it finds of the settings, the packages and a delivery. Gives the number of problems. */
export async function examine({ endpoint, protocol, send }: DoctorFlags): Promise<number> {
  override("ENDPOINT", endpoint?.replace(/\/v1\/logs\/?(?=$|\?)/, ""));
  override("PROTOCOL", protocol);
  const warnings: Finding[] = [];
  setErrorHandler(({ message }) => warnings.push({ verdict: "problem", text: message.replace(/^spanlog: /, "") }));
  const { findings, destinations } = examineSettings();
  const isIgnored = ({ text }: Finding): boolean => text.startsWith("OTEL_EXPORTER_OTLP_ENDPOINT is ignored");
  if (endpoint !== undefined && (!readEnv("OTEL_EXPORTER_OTLP_ENDPOINT") || warnings.some(isIgnored)))
    throw new Error("--endpoint must be an http or https address, such as http://localhost:4318");

  let problems = 0;
  const show = (title: string, found: readonly Finding[]): Promise<void> => {
    problems += found.filter(({ verdict }) => verdict === "problem").length;
    return print(withoutTokens(section(title, found)));
  };
  await show("Settings", [...warnings, ...findings]);
  await show("Packages", examinePackages(process.cwd()));
  const samples = new Samples();
  const sent = send ? await Promise.all(destinations.map((destination) => examineDelivery(destination, samples))) : [];
  const hasArrived = sent.some(({ verdict }) => verdict === "ok");
  const lookFor: Finding[] = hasArrived
    ? [{ verdict: "note", text: `your backend should show ${samples.whereabouts}` }]
    : [];
  await show("Delivery", [...sent, ...lookFor]);
  await print(`${problems === 0 ? "No problem" : counted(problems, "problem")} found.\n`);
  return problems;
}
