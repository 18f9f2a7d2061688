// Usage: npm run bench [-- --rounds 5] [--only otlp,calls] [--write]
// --write puts the figures into docs/performance.md and draws its chart.
import { readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { FIELD_CASES, isHeadline } from "./cases.ts";
import { drawChart, type Panel } from "./chart.ts";
import { calls, cold, field, footprint, scale, service, steady, traced } from "./sections.ts";

const ROOT = join(import.meta.dirname, "../..");
const FIGURES = /(?<=<!-- figures -->\n)[\s\S]*(?=<!-- end of figures -->)/;

const { values } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, only: { type: "string" }, write: { type: "boolean" } },
});
const rounds = Number(values.rounds);
const panels: Panel[] = [];
const sections: Record<string, (rounds: number) => Promise<string>> = {
  traced,
  ...Object.fromEntries(
    FIELD_CASES.map((benchCase) => [
      benchCase.id,
      async () => {
        const { text, panel } = await field(benchCase, rounds);
        if (isHeadline(benchCase)) panels.push(panel);
        return text;
      },
    ]),
  ),
  // Three rounds are enough for the sections that mostly wait or run long.
  steady: () => steady(Math.min(rounds, 3)),
  cold,
  calls,
  service: () => service(Math.min(rounds, 3)),
  scale: () => scale(Math.min(rounds, 3)),
  footprint,
};
const chosen = values.only?.split(",") ?? Object.keys(sections);
if (!chosen.every((name) => name in sections)) throw new Error(`--only takes ${Object.keys(sections).join(", ")}`);
if (values.write && (values.only || rounds < 5))
  throw new Error("--write needs every section, and five rounds or more");

function versionOf(name: string, folder = "bench/peers"): string {
  return `${name} ${JSON.parse(readFileSync(join(ROOT, folder, "node_modules", name, "package.json"), "utf8")).version}`;
}

const peers = [
  "pino",
  "@opentelemetry/instrumentation-pino",
  "pino-opentelemetry-transport",
  "winston",
  "@logtape/logtape",
  "evlog",
].map((name) => versionOf(name));
const parts = [
  `Measured on ${cpus().length} cores of an ${cpus()[0]?.model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}, ${rounds} rounds.
Peers: ${[versionOf("@opentelemetry/sdk-logs", "."), ...peers].join(", ")}.`,
];
console.log(parts[0]);
for (const name of chosen) {
  parts.push((await sections[name]?.(rounds)) as string);
  console.log(`\n${parts.at(-1)}`);
}
if (values.write) {
  const page = join(ROOT, "docs/performance.md");
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(FIGURES, () => `${parts.join("\n\n")}\n`),
  );
  writeFileSync(join(ROOT, "docs/images/benchmark.svg"), drawChart(panels));
}
