// Times `spanlog search` against jq on the same filters, and measures its peak memory. Then it times searches for
// something rare, and folders of many files, beside another build if one is given. All times are CPU time.
// Usage: npm run bench:search [-- --megabytes 1024 --baseline other/dist/cli.mjs]
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const CLI = fileURLToPath(new URL("../dist/cli.mjs", import.meta.url));
const MEMORY_LIMIT_MB = 150;
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const TIMED = 'TIMEFORMAT="cpu %U %S"; time "$@"';
const ROUNDS = 3;
const START = Date.parse("2026-03-01T00:00:00Z");

const hex = (n: number, length: number): string => createHash("md5").update(String(n)).digest("hex").slice(0, length);

const FILTERS: [flags: string[], jq: string][] = [
  [["--where", "ms>250"], ".attributes.ms > 250"],
  [["--level", "error"], '.level == "error" or .level == "fatal"'],
  [["--trace", hex(100, 32)], `.trace_id == "${hex(100, 32)}"`],
  [["--has", "requestId"], '.attributes | has("requestId")'],
];

const RARE: [flag: string, value: string, needle?: string][] = [
  ["--trace", hex(100, 32)],
  ["--text", "req-123456"],
  ["--where", "requestId=req-123456", "req-123456"],
  ["--where", "user.id=123456", "123456"],
];

function lineAt(n: number): string {
  const failed = n % 100 === 0;
  return JSON.stringify({
    time: new Date(START + n * 3),
    level: failed ? "error" : "info",
    logger: `shop.${["http", "db", "cache"][n % 3]}`,
    message: failed ? "request failed" : "request served",
    trace_id: hex(n >> 3, 32),
    span_id: hex(-n, 16),
    trace_flags: "01",
    attributes: {
      "http.route": "/orders/:id",
      status: failed ? 500 : 200,
      ms: ((n * 7919) % 2630) / 10,
      requestId: `req-${n}`,
      user: { id: n, plan: n % 5 ? "free" : "gold", tags: ["a", "b"] },
    },
  });
}

function* content(bytes: number): Generator<string> {
  for (let n = 0, written = 0; written < bytes; n += 1000) {
    const block = `${Array.from({ length: 1000 }, (_, index) => lineAt(n + index)).join("\n")}\n`;
    written += block.length;
    yield block;
  }
}

interface Run {
  /** User and system CPU time, of all threads. */
  seconds: number;
  digest: string;
  stderr: string;
}

async function measure(command: string, args: string[]): Promise<Run> {
  const child = spawn("bash", ["-c", TIMED, "bash", command, ...args], { stdio: ["ignore", "pipe", "pipe"] });
  const hash = createHash("sha1");
  child.stdout.on("data", (chunk) => hash.update(chunk));
  const [output, [code]] = await Promise.all([text(child.stderr), once(child, "close")]);
  const [, stderr = "", user, system] = /^(.*)cpu (\S+) (\S+)\n$/s.exec(output.replaceAll(",", ".")) ?? [];
  // Node also ends with 1 when it crashes, which must not pass for a quick search that found nothing.
  if (code > 1 || !/^\d*\s*$/.test(stderr)) throw new Error(`${command} ended with ${code}: ${output}`);
  return { seconds: Number(user) + Number(system), digest: hash.digest("hex"), stderr };
}

const peakOf = ({ stderr }: { stderr: string }): number => Math.ceil((Number(stderr) * 1024) / 1e6);

const { values } = parseArgs({
  options: { megabytes: { type: "string", default: "1024" }, baseline: { type: "string" } },
});
const folder = mkdtempSync(join(tmpdir(), "spanlog-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));
const file = join(folder, "app.log");
await writeFile(file, content(Number(values.megabytes) * 2 ** 20));

const jqVersion = (await text(spawn("jq", ["--version"]).stdout)).trim();
const size = Math.round(statSync(file).size / 2 ** 20);
console.log(`${size} MiB; Node ${process.version}; ${jqVersion}; ${cpus().length} × ${cpus()[0]?.model}\n`);
console.log("| Filter | spanlog | jq | Times as fast as jq | Peak memory |\n|---|---|---|---|---|");
for (const [flags, filter] of FILTERS) {
  const ours = await measure(process.execPath, ["--import", REPORT_MEMORY, CLI, "search", file, "--json", ...flags]);
  const theirs = await measure("jq", ["--compact-output", `select(${filter})`, file]);
  if (ours.digest !== theirs.digest) throw new Error(`spanlog and jq gave different output for ${flags.join(" ")}`);
  const megabytes = peakOf(ours);
  const ratio = theirs.seconds / ours.seconds;
  const times = [ours, theirs].map(({ seconds }) => `${seconds.toFixed(1)} s`).join(" | ");
  console.log(`| \`${flags.join(" ").slice(0, 20)}\` | ${times} | ${ratio.toFixed(1)} | ${megabytes} MB |`);
  if (!(megabytes < MEMORY_LIMIT_MB && ratio > 1)) process.exitCode = 1;
}
// jq has no such output to compare with, but it is the search that allocates the most.
const readable = await measure(process.execPath, ["--import", REPORT_MEMORY, CLI, "search", file]);
console.log(`| none, as readable text | ${readable.seconds.toFixed(1)} s | | | ${peakOf(readable)} MB |`);
if (!(peakOf(readable) < MEMORY_LIMIT_MB)) process.exitCode = 1;
if (process.exitCode) console.error(`\nA search was slower than jq, or took ${MEMORY_LIMIT_MB} MB or more.`);

const baseline = values.baseline && resolve(values.baseline);
const searchWith = (cli: string, args: string[]): Promise<Run> => measure(process.execPath, [cli, "search", ...args]);
const median = (runs: Run[]): number => runs.map(({ seconds }) => seconds).sort((a, b) => a - b)[runs.length >> 1] ?? 0;

/** The cells of a row: this build's time and, if there is a baseline, its time and the ratio. */
async function compared(args: string[], other = baseline): Promise<string> {
  const [ours, theirs]: [Run[], Run[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(await searchWith(CLI, [...args, "--json"]));
    if (other) theirs.push(await searchWith(other, [...args, "--json"]));
  }
  if (new Set([...ours, ...theirs].map(({ digest }) => digest)).size > 1)
    throw new Error(`the runs gave different output for ${args.join(" ")}`);
  const others = other ? ` | ${median(theirs).toFixed(1)} s | ${(median(theirs) / median(ours)).toFixed(1)}` : " | |";
  return `${median(ours).toFixed(2)} s${baseline ? others : ""}`;
}

function printHead(...columns: string[]): void {
  const all = [...columns, "spanlog", ...(baseline ? ["Baseline", "Times as fast"] : [])];
  console.log(`\n| ${all.join(" | ")} |\n${"|---".repeat(all.length)}|`);
}

printHead("Search", "`grep -iF`");
for (const [flag, value, needle = value] of RARE) {
  const grep = (await measure("grep", ["-iF", needle, file])).seconds;
  console.log(`| \`${flag} ${value.slice(0, 24)}\` | ${grep.toFixed(2)} s | ${await compared([file, flag, value])} |`);
}
console.log(`| \`--has absent\`, which parses every line | | ${await compared([file, "--has", "absent"])} |`);

printHead("Logs of one record in a folder");
for (const count of [2000, 10_000]) {
  const logs = join(folder, String(count));
  mkdirSync(logs);
  for (let n = 0; n < count; n++) writeFileSync(join(logs, `worker-${n}.log`), `${lineAt(n)}\n`);
  // A baseline whose time grows with the square would take minutes for the larger folder.
  console.log(`| ${count.toLocaleString("en-US")} | ${await compared([logs], count > 2000 ? "" : baseline)} |`);
}
