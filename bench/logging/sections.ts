// Each section measures its cases and returns them as a Markdown table.
import { CALL_CASES, type Case, isHeadline, SERVICE_CONTENDERS, STEADY_CONTENDERS } from "./cases.ts";
import type { Panel } from "./chart.ts";
import { lifetimeMs, PROGRAMS } from "./cold-start.ts";
import type { ContenderName } from "./contender.ts";
import { median, percent, spread, table, times } from "./figures.ts";
import { bundleBytes, importMs } from "./footprint.ts";
import { alternate, produce, type Run, serve, serveTraced } from "./measure.ts";

function runCase({ contenders, workload, records, recordsASpan }: Case, rounds: number, isTuned = true) {
  return alternate(contenders, rounds, (contender) => produce({ contender, workload, records, recordsASpan, isTuned }));
}

const cpuOf = (runs: readonly Run[], calls?: number): number[] =>
  runs.map((run) => run.cpuMicros / (calls ?? run.delivered));

export async function field(benchCase: Case, rounds: number): Promise<{ text: string; panel: Panel }> {
  const { title, records } = benchCase;
  const tuned = await runCase(benchCase, rounds);
  const untuned = isHeadline(benchCase) ? await runCase(benchCase, 1, false) : undefined;
  const bars = [...tuned].map(([name, runs]) => ({ name, value: median(cpuOf(runs)) }));
  const share = (runs: readonly Run[] = []): string => percent(median(runs.map((run) => run.delivered / records)));
  const rows = [...tuned].map(([name, runs]) => [
    name,
    spread(cpuOf(runs)),
    times(median(cpuOf(runs)) / (bars[0]?.value as number)),
    median(runs.map((run) => run.peakMegabytes)).toFixed(0),
    share(runs),
    ...(untuned ? [share(untuned.get(name))] : []),
  ]);
  const head = ["", "CPU µs a record", "Ratio", "Peak MB", "Delivered", ...(untuned ? ["With default settings"] : [])];
  return { text: table(title, head, rows), panel: { title, bars } };
}

const STACKS = [
  "NodeSDK, no logging",
  "NodeSDK, start()",
  "NodeSDK, start({ spanEvents: false })",
  "start({ tracing: true })",
  "NodeSDK, pino, instrumentation-pino, sdk-logs",
] as const;

export async function traced(rounds: number): Promise<string> {
  const [requests, records] = [30_000, 150_000];
  const results = [...(await alternate(STACKS, rounds, (stack) => serveTraced({ stack, requests })))];
  const costs = results.map(([, runs]) => runs.map((run) => run.cpuMicros / records));
  const [bare, peer] = [costs[0], costs.at(-1)].map((cost) => median(cost ?? [])) as [number, number];
  const rows = results.map(([name, runs], index) => {
    const cost = median(costs[index] ?? []);
    const shares = runs.flatMap((run) => [
      run.spans / requests,
      ...(index > 0 ? [run.records / records, run.lines / records] : []),
    ]);
    const added =
      index > 0 && name.startsWith("NodeSDK")
        ? [(cost - bare).toFixed(2), times((peer - bare) / (cost - bare))]
        : ["", ""];
    return [
      name,
      spread(costs[index] ?? []),
      index > 0 ? times(peer / cost) : "",
      ...added,
      percent(Math.min(...shares)),
    ];
  });
  const head = ["", "CPU µs a record", "pino's ÷ this", "Added to no logging", "pino's ÷ this", "Delivered"];
  return table("A traced service", head, rows);
}

export async function steady(rounds: number): Promise<string> {
  const job = { workload: "shapes", records: 33_000, steadyRecords: 3000, recordsASpan: 10, isTuned: true } as const;
  const results = await alternate(STEADY_CONTENDERS, rounds, (contender) => produce({ ...job, contender }));
  const bare = median(cpuOf(results.get("no logging") ?? [], job.steadyRecords));
  const rows = [...results].map(([name, runs]) => {
    const costs = cpuOf(runs, job.steadyRecords);
    const share = percent(median(runs.map((run) => run.delivered / job.records)));
    return [name, spread(costs, 1), ...(name === "no logging" ? ["", ""] : [(median(costs) - bare).toFixed(1), share])];
  });
  return table("A steady record a millisecond", ["", "CPU µs a record", "Added to no logging", "Delivered"], rows);
}

export async function cold(rounds: number): Promise<string> {
  const results = [...(await alternate(Object.entries(PROGRAMS), 3 * rounds, ([, source]) => lifetimeMs(source)))];
  const empty = median(results[0]?.[1] ?? []);
  const rows = results.map(([[name, source], ms]) => [name, spread(ms, 0), source && (median(ms) - empty).toFixed(0)]);
  return table("A cold process", ["", "Wall ms", "Added"], rows);
}

export async function calls(rounds: number): Promise<string> {
  const rows: string[][] = [];
  let note = "";
  for (const benchCase of CALL_CASES) {
    const isDisabled = benchCase.workload === "disabled";
    const results = [...(await runCase(benchCase, rounds)).values()];
    const [file = [], stdout = [], pino = []] = results.map((runs) =>
      cpuOf(runs, isDisabled ? benchCase.records : undefined),
    );
    const ratios = [file, stdout].map((ours) => times(median(pino) / median(ours)));
    rows.push([benchCase.title, spread(file), spread(stdout), spread(pino), ...ratios]);
    if (!isDisabled) continue;
    const bytes = median(results[0]?.map((run) => run.allocatedBytes as number) ?? []) / 1e6;
    note = `A disabled call ran no lazy argument. The heap grew by ${bytes.toFixed(2)} bytes a call, measuring included.`;
  }
  const head = ["CPU µs", "`fileSink`", "`stdoutSink`", "pino", "pino ÷ `fileSink`", "pino ÷ `stdoutSink`"];
  return `${table("Kinds of call", head, rows)}\n\n${note}`;
}

export async function service(rounds: number): Promise<string> {
  const rows = [...(await alternate(SERVICE_CONTENDERS, rounds, serve))].map(([name, loads]) => [
    name,
    spread(
      loads.map((load) => load.requestsASecond),
      0,
    ),
    spread(
      loads.map((load) => load.p99Ms),
      1,
    ),
    name === "no logging" ? "" : percent(median(loads.map((load) => load.deliveredShare))),
  ]);
  return table("An HTTP service under `wrk`", ["", "Requests a second", "p99 ms", "Delivered"], rows);
}

export async function scale(rounds: number): Promise<string> {
  const job = {
    contender: "spanlog otlpSink" as ContenderName,
    workload: "baseline",
    recordsASpan: 200,
    isTuned: true,
  } as const;
  const sizes = [
    { label: "200,000", records: 200_000 },
    { label: "2,000,000", records: 2_000_000 },
    { label: "2,000,000, with request ids made beforehand", records: 2_000_000, workload: "recycled" as const },
  ];
  const results = await alternate(sizes, rounds, (size) => produce({ ...job, ...size }));
  const rows = [...results].map(([{ label, records }, runs]) => [
    label,
    spread(cpuOf(runs)),
    spread(
      runs.map((run) => run.peakMegabytes),
      0,
    ),
    spread(
      runs.map((run) => run.keptMegabytes),
      1,
    ),
    percent(median(runs.map((run) => run.delivered / records))),
  ]);
  const distant = await alternate([100], rounds, (delayMs) => produce({ ...job, records: 100_000 }, delayMs));
  const rates = distant.get(100)?.map((run) => (1000 * run.delivered) / run.wallMs) ?? [];
  const head = ["Records", "CPU µs a record", "Peak MB", "MB in use at the end", "Delivered"];
  return `${table("`otlpSink` over longer runs", head, rows)}\n\nA collector that answers after 100 ms took ${spread(rates, 0)} records a second.`;
}

export async function footprint(rounds: number): Promise<string> {
  const ways: Record<string, () => number> = {
    "Importing `spanlog` where `@opentelemetry/api` is loaded, ms": () => importMs("spanlog", true),
    "Importing `spanlog` and, with it, `@opentelemetry/api`, ms": () => importMs("spanlog", false),
    "Importing `pino`, ms": () => importMs("pino", false),
  };
  const imports = await alternate(Object.keys(ways), 3 * rounds, async (way) => ways[way]?.() as number);
  const kilobytes = (bytes: number): string => `${(bytes / 1024).toFixed(1)} KiB`;
  return table(
    "Size and import time",
    ["", ""],
    [
      ["Browser bundle, minified and gzipped", kilobytes(bundleBytes(false))],
      ["The same with `@opentelemetry/api`", kilobytes(bundleBytes(true))],
      ...[...imports].map(([name, ms]) => [name, spread(ms, 1)]),
    ],
  );
}
