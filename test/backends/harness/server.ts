// Runs one of the real servers as a child process. Nothing here needs the test runner, so the demo uses it too.
import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildServer, type ServerName } from "./build.ts";

export interface Server {
  /** All that it has printed. */
  output(): string;
  /** Ends the process and waits for that. SIGTERM lets it finish its work. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

export interface Launch {
  /** Written as JSON, which is also YAML, to `config.yaml` in the server's working folder. */
  config?: object;
  args: string[];
  env?: Record<string, string>;
  /** What it prints once it takes requests. */
  ready: string;
}

const taken = new Set<number>();

function canListen(port: number): Promise<boolean> {
  const probe = createServer();
  return new Promise((resolve) => {
    probe.once("error", () => resolve(false)).listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });
}

/** A free `127.0.0.1:port`. It is below the ports that the system hands out, so it stays free through a restart. */
export async function freeAddress(): Promise<string> {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    if (taken.has(port)) continue;
    taken.add(port);
    if (await canListen(port)) return `127.0.0.1:${port}`;
  }
}

/** Starts a server in a working folder of its own, which goes when it ends. Rejects if it ends before it is ready. */
export async function startServer(name: ServerName, { config, args, env = {}, ready }: Launch): Promise<Server> {
  const binary = await buildServer(name);
  const cwd = mkdtempSync(join(tmpdir(), `spanlog-${name}-`));
  if (config) writeFileSync(join(cwd, "config.yaml"), JSON.stringify(config));
  // None of this process's variables, so that no proxy or OTEL_* setting sends the server elsewhere.
  const child = spawn(binary, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  const abandon = (): void => void child.kill("SIGKILL");
  process.on("exit", abandon);
  const ended = new Promise((resolve) => child.once("close", resolve)).then(() => {
    process.off("exit", abandon);
    rmSync(cwd, { recursive: true, force: true });
  });
  let output = "";
  await new Promise<void>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        output += text;
        if (output.includes(ready, output.length - text.length - ready.length)) resolve();
      });
    }
    child.once("error", reject);
    ended.then(() => reject(new Error(`${name} did not start:\n${output}`)));
  });
  // Otherwise a crash would show only as a refused connection.
  child.once("close", (code) => code && !child.killed && console.error(`${name} has failed:\n${output.slice(-8000)}`));
  return {
    output: () => output,
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return ended;
    },
  };
}

/** The body of a successful answer. */
export async function fetchText(url: string, parameters: Record<string, string> = {}): Promise<string> {
  const response = await fetch(`${url}?${new URLSearchParams(parameters)}`);
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${text}`);
  return text;
}
