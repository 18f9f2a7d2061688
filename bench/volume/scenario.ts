// Sends requests through the three services into the real Collector, and reads back what it stored.
import { type ChildProcess, execFileSync, fork } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createReadStream, mkdtempSync, rmSync, statSync } from "node:fs";
import http from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { createGzip } from "node:zlib";
import { startCollector } from "../../test/backends/harness/collector.ts";
import { freeAddress } from "../../test/backends/harness/server.ts";
import {
  CONCURRENCY,
  type Mode,
  RATIO,
  SERVICES,
  SLOWER_THAN_MS,
  STORY,
  TOKENED_ORDER,
  troubleOf,
} from "./workload.ts";

interface Stored {
  readonly message: string;
  readonly time: bigint;
  readonly durationMs: number | undefined;
  readonly hasDebugId: boolean;
}

/** The stored records, by trace id and service. */
type Stories = Map<string, Stored[]>;

export interface Result {
  readonly records: number;
  readonly bytes: number;
  readonly gzippedBytes: number;
  /** Of the three services together, from their first request to their last delivery. */
  readonly cpuMs: number;
  /** How many requests the gateway should have kept, for each reason. */
  readonly reasons: Record<string, number>;
  /** Each story that is not what the manual promises. */
  readonly faults: string[];
}

const traceIdOf = (order: number): string => createHash("sha256").update(`order ${order}`).digest("hex").slice(0, 32);
const isSampled = (order: number): boolean => Number.parseInt(traceIdOf(order).slice(-14), 16) / 2 ** 56 >= 1 - RATIO;

async function sendRequests(url: string, count: number, token: string | undefined): Promise<void> {
  const agent = new http.Agent({ keepAlive: true });
  let sent = 0;
  const client = async (): Promise<void> => {
    for (let order = sent++; order < count; order = sent++) {
      const headers = {
        traceparent: `00-${traceIdOf(order)}-00f067aa0ba902b7-01`,
        ...(token && order === TOKENED_ORDER && { baggage: `spanlog.debug=${token}` }),
      };
      const [response] = await once(http.get(`${url}/orders/${order}`, { agent, headers }), "response");
      await once(response.resume(), "end");
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, client));
  agent.destroy();
}

async function readStories(path: string): Promise<Stories> {
  type Attributes = { key: string; value: { stringValue?: string; doubleValue?: number } }[];
  const find = (attributes: Attributes, key: string) => attributes.find((found) => found.key === key)?.value;
  const stories: Stories = new Map();
  for await (const line of createInterface({ input: createReadStream(path) })) {
    for (const { resource, scopeLogs } of JSON.parse(line).resourceLogs) {
      const service = find(resource.attributes, "service.name")?.stringValue;
      for (const { logRecords } of scopeLogs) {
        for (const { traceId, body, timeUnixNano, attributes } of logRecords) {
          const story = stories.get(`${traceId} ${service}`) ?? [];
          stories.set(`${traceId} ${service}`, story);
          story.push({
            message: body.stringValue,
            time: BigInt(timeUnixNano),
            durationMs: find(attributes, "duration_ms")?.doubleValue,
            hasDebugId: find(attributes, "spanlog.debug_id") !== undefined,
          });
        }
      }
    }
  }
  return stories;
}

/** Why a service should have kept a request under keepTraces. A trouble is seen where it happens, and upstream. */
function reasonOf(order: number, service: string, story: Stored[]): string {
  const trouble = troubleOf(order);
  if (order === TOKENED_ORDER) return "token";
  if (trouble && SERVICES.indexOf(service) <= SERVICES.indexOf(trouble.at)) return trouble.kind;
  if ((story.at(-1)?.durationMs ?? 0) > SLOWER_THAN_MS) return "slowed by the machine";
  return isSampled(order) ? "sampled" : "none";
}

function check(mode: Mode, count: number, stories: Stories): Pick<Result, "reasons" | "faults"> {
  const reasons: Record<string, number> = {};
  const faults: string[] = [];
  const whole = [...STORY, "GET"];
  const atInfo = [STORY[0], STORY.at(-1), "GET"];
  const expectations: Record<string, unknown[]> = { none: [], sampled: atInfo, info: atInfo };
  for (let order = 0; order < count; order++) {
    for (const service of SERVICES) {
      const story = (stories.get(`${traceIdOf(order)} ${service}`) ?? []).sort((a, b) => Number(a.time - b.time));
      const reason = mode === "keepTraces" ? reasonOf(order, service, story) : mode;
      if (service === SERVICES[0]) reasons[reason] = (reasons[reason] ?? 0) + 1;
      const messages = story.map(({ message }) => message.replace(/^GET .*/, "GET"));
      const isMarkedRight = story.every(({ hasDebugId }) => hasDebugId === (reason === "token"));
      if (!isMarkedRight || String(messages) !== String(expectations[reason] ?? whole)) {
        faults.push(`order ${order} (${reason}) in ${service}: ${messages.join(", ")}`);
      }
    }
  }
  return { reasons, faults };
}

async function gzippedSize(path: string): Promise<number> {
  let bytes = 0;
  for await (const chunk of createReadStream(path).pipe(createGzip())) bytes += chunk.length;
  return bytes;
}

function nextMessage<T>(child: ChildProcess): Promise<T> {
  return new Promise((resolve, reject) => {
    child
      .once("message", resolve as () => void)
      .once("close", (code) => reject(new Error(`a service ended with ${code}`)));
  });
}

export async function runScenario(mode: Mode, count: number): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "spanlog-volume-"));
  const path = join(folder, "stored.jsonl");
  const endpoint = await freeAddress();
  const collector = await startCollector({
    receivers: { otlp: { protocols: { http: { endpoint } } } },
    exporters: { file: { path } },
    service: { pipelines: { logs: { receivers: ["otlp"], exporters: ["file"] } } },
  });
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://${endpoint}`,
    SPANLOG_DEBUG_SECRET: randomBytes(32).toString("hex"),
  };
  const services: ChildProcess[] = [];
  try {
    let url = "";
    for (const name of SERVICES.toReversed()) {
      const service = fork(join(import.meta.dirname, "service.ts"), [name, mode, url], { env, execArgv: [] });
      services.unshift(service);
      url = await nextMessage(service);
    }
    const command = [join(import.meta.dirname, "../../dist/cli.mjs"), "debug-token"];
    const token = execFileSync(process.execPath, command, { env, encoding: "utf8", stdio: "pipe" }).trim();
    await sendRequests(url, count, mode === "keepTraces" ? token : undefined);
    const accounts = await Promise.all(
      services.map((service) => {
        service.send("finish");
        return nextMessage<{ cpuMs: number; lost: number }>(service);
      }),
    );
    await collector.stop();
    const stories = await readStories(path);
    const { reasons, faults } = check(mode, count, stories);
    for (const { lost } of accounts) if (lost > 0) faults.push(`a service did not deliver ${lost} records`);
    return {
      records: [...stories.values()].reduce((sum, story) => sum + story.length, 0),
      bytes: statSync(path).size,
      gzippedBytes: await gzippedSize(path),
      cpuMs: accounts.reduce((sum, { cpuMs }) => sum + cpuMs, 0),
      reasons,
      faults,
    };
  } finally {
    for (const service of services) service.kill("SIGKILL");
    await collector.stop("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  }
}
