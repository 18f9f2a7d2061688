// One measured process. It writes its cost as JSON to descriptor 3.
import { readFileSync, writeSync } from "node:fs";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { GCProfiler, getHeapStatistics } from "node:v8";
import { CONTENDERS, type ContenderName, type Setup } from "./contender.ts";
import { inSpan } from "./tracing.ts";
import { WORKLOADS, type WorkloadName } from "./workloads.ts";

export interface Job extends Setup {
  readonly contender: ContenderName;
  readonly workload: WorkloadName;
  readonly records: number;
  /** 0 logs outside any trace. */
  readonly recordsASpan: number;
  /** How many of the records, the last, come one to a millisecond. Only those are then measured. */
  readonly steadyRecords?: number;
}

export interface Cost {
  readonly cpuMicros: number;
  readonly wallMs: number;
  readonly peakMegabytes: number;
  /** Heap and buffers still in use at the end, after a full collection. */
  readonly keptMegabytes: number;
  /** By 1,000 more steps of the disabled workload. */
  readonly allocatedBytes: number | undefined;
}

const RECORDS_A_TURN = 200;
/** Long enough for every contender to have sent what it holds. */
const SETTLE_MS = 1200;

/** On Linux, `maxRSS` starts from the parent's size at the fork. */
function peakKilobytes(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s+(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

function keptBytes(): number {
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function allocationOf(step: (i: number) => void): number {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  for (let i = 0; i < 1000; i++) step(i);
  const growth = getHeapStatistics().used_heap_size - before;
  const freed = profiler
    .stop()
    .statistics.map((gc) => gc.beforeGC.heapStatistics.usedHeapSize - gc.afterGC.heapStatistics.usedHeapSize);
  return freed.reduce((sum, bytes) => sum + bytes, growth);
}

const job: Job = JSON.parse(process.argv[2] as string);
const { log, finish } = await (await CONTENDERS[job.contender]())(job);
const step = WORKLOADS[job.workload](log);
const { recordsASpan, steadyRecords = 0 } = job;

function logRun(first: number, count: number): void {
  const run = (): void => {
    for (let i = first; i < first + count; i++) step(i);
  };
  if (recordsASpan > 0) inSpan(first, run);
  else run();
}

async function logInBursts(records: number): Promise<void> {
  const count = recordsASpan || RECORDS_A_TURN;
  for (let first = 0; first < records; first += count) {
    logRun(first, count);
    if ((first + count) % RECORDS_A_TURN === 0) await nextTurn();
  }
}

async function logSteadily(first: number): Promise<void> {
  for (let i = first; i < job.records; i++) {
    logRun(i, 1);
    await sleep(1);
  }
}

if (steadyRecords > 0) await logInBursts(job.records - steadyRecords).then(() => sleep(SETTLE_MS));
const [cpuBefore, began] = [process.cpuUsage(), performance.now()];
await (steadyRecords > 0 ? logSteadily(job.records - steadyRecords) : logInBursts(job.records));
await finish();
const { user, system } = process.cpuUsage(cpuBefore);
const cost: Cost = {
  cpuMicros: user + system,
  wallMs: performance.now() - began,
  peakMegabytes: peakKilobytes() / 1024,
  keptMegabytes: keptBytes() / 2 ** 20,
  allocatedBytes: job.workload === "disabled" ? allocationOf(step) : undefined,
};
writeSync(3, JSON.stringify(cost));
process.exit();
