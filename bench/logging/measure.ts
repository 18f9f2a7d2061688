import { execFile, spawn } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import type { ContenderName } from "./contender.ts";
import type { Cost, Job } from "./producer.ts";
import { countText, startGrpcReceiver, startReceiver } from "./receiver.ts";
import type { TracedJob } from "./traced-service.ts";

const run = promisify(execFile);
const script = (name: string): string => join(import.meta.dirname, name);

export interface Run extends Cost {
  readonly delivered: number;
}

/** Runs one producer, and counts what arrived at the receiver or in the file. */
export async function produce(job: Omit<Job, "url" | "file">, delayMs = 0): Promise<Run> {
  const folder = mkdtempSync(join(tmpdir(), "spanlog-bench-"));
  const file = join(folder, "out.log");
  const receiver = await (job.contender.endsWith("gRPC") ? startGrpcReceiver() : startReceiver(delayMs));
  const output = openSync(file, "a");
  try {
    const args = [script("producer.ts"), JSON.stringify({ ...job, url: receiver.url, file })];
    const child = spawn(process.execPath, ["--expose-gc", ...args], { stdio: ["ignore", output, "pipe", "pipe"] });
    const [warnings, cost] = await Promise.all([2, 3].map((fd) => text(child.stdio[fd] as Readable)));
    if (!cost) throw new Error(`${job.contender} failed:\n${warnings}`);
    const lines = countText(readFileSync(file), "\n");
    return { ...JSON.parse(cost), delivered: receiver.close() + lines };
  } finally {
    receiver.close();
    closeSync(output);
    rmSync(folder, { recursive: true });
  }
}

export interface TracedRun {
  readonly cpuMicros: number;
  readonly records: number;
  readonly lines: number;
  readonly spans: number;
}

/** Runs the traced service with its standard output piped, and counts what arrived there and at the receiver. */
export async function serveTraced(job: Omit<TracedJob, "url">): Promise<TracedRun> {
  const receiver = await startReceiver();
  try {
    const args = [script("traced-service.ts"), JSON.stringify({ ...job, url: receiver.url })];
    const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit", "pipe"] });
    const cost = text(child.stdio[3] as Readable);
    let lines = 0;
    for await (const part of child.stdout as Readable) lines += countText(part, "\n");
    if (!(await cost)) throw new Error(`${job.stack} failed`);
    return { cpuMicros: Number(await cost), records: receiver.close(), lines, spans: receiver.spans };
  } finally {
    receiver.close();
  }
}

export interface Load {
  readonly requestsASecond: number;
  readonly p99Ms: number;
  readonly deliveredShare: number;
}

const MS_IN = { us: 0.001, ms: 1, s: 1000 };

/** Puts one service under `wrk`: one second to warm up, then three measured. */
export async function serve(contender: ContenderName): Promise<Load> {
  const receiver = await startReceiver();
  const job = JSON.stringify({ contender, url: receiver.url, isTuned: true });
  const child = spawn(process.execPath, [script("service.ts"), job], { stdio: ["pipe", "pipe", "inherit"] });
  try {
    const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    const url = `http://127.0.0.1:${(await lines.next()).value}/`;
    await run("wrk", ["-t1", "-c32", "-d1s", url]);
    const { stdout } = await run("wrk", ["-t1", "-c32", "-d3s", "--latency", url]);
    child.stdin.end();
    const logged = Number((await lines.next()).value);
    const [, p99, unit] = /99%\s+([\d.]+)(\w+)/.exec(stdout) ?? [];
    return {
      requestsASecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)?.[1]),
      p99Ms: Number(p99) * MS_IN[unit as keyof typeof MS_IN],
      deliveredShare: receiver.close() / logged,
    };
  } finally {
    child.kill();
    receiver.close();
  }
}

/** Measures each name `rounds` times, forwards and backwards in turn, so that drift favours none. */
export async function alternate<Name, Result>(
  names: readonly Name[],
  rounds: number,
  measure: (name: Name) => Promise<Result>,
): Promise<Map<Name, Result[]>> {
  const results = new Map<Name, Result[]>(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) results.get(name)?.push(await measure(name));
  }
  return results;
}
