// What keepTraces stores and costs, beside logging everything. `node bench/volume/run.ts [requests]`
import { type Result, runScenario } from "./scenario.ts";
import type { Mode } from "./workload.ts";

const count = Number(process.argv[2] ?? 10_000);
const LABELS: Record<Mode, string> = {
  info: "Everything at info",
  debug: "Everything at debug",
  keepTraces: "`keepTraces`",
};

const results = new Map<Mode, Result>();
for (const mode of Object.keys(LABELS) as Mode[]) results.set(mode, await runScenario(mode, count));

const info = results.get("info") as Result;
const beside = (result: Result, key: "bytes" | "gzippedBytes" | "cpuMs", unit: number, name: string): string =>
  `${(result[key] / unit).toFixed(1)} ${name} (${(result[key] / info[key]).toFixed(2)}×)`;

console.log("| | Records | Stored | Gzipped | CPU time of the services |\n|---|---|---|---|---|");
for (const [mode, result] of results) {
  const sizes = [beside(result, "bytes", 1e6, "MB"), beside(result, "gzippedBytes", 1e6, "MB")];
  const cells = [LABELS[mode], result.records.toLocaleString("en-US"), ...sizes, beside(result, "cpuMs", 1000, "s")];
  console.log(`| ${cells.join(" | ")} |`);
}
console.log("\nRequests, by the gateway's reason to keep them:", results.get("keepTraces")?.reasons);
const faults = [...results.values()].flatMap((result) => result.faults);
console.log(
  faults.length === 0 ? "Every story is as promised." : `${faults.length} faults:\n${faults.slice(0, 20).join("\n")}`,
);
process.exitCode = faults.length === 0 ? 0 : 1;
