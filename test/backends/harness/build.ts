// Builds each server from its Go module in ../servers, once, into a cache that every checkout shares.
import { execFileSync, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const TARGETS = {
  collector: ["."],
  "victoria-logs": ["github.com/VictoriaMetrics/VictoriaLogs/app/victoria-logs"],
  jaeger: ["github.com/jaegertracing/jaeger/cmd/jaeger"],
  // The tag leaves out service discovery, with the SDK of every cloud.
  prometheus: ["-tags=remove_all_sd", "github.com/prometheus/prometheus/cmd/prometheus"],
};

export type ServerName = keyof typeof TARGETS;
export const SERVER_NAMES = Object.keys(TARGETS) as ServerName[];

/** No optimisation and no debug data: these servers take far longer to compile than they ever run. */
const FLAGS = ["-trimpath", "-buildvcs=false", "-gcflags=all=-N -l -dwarf=false", "-ldflags=-s -w"];
const { XDG_CACHE_HOME } = process.env;
const CACHE = join(XDG_CACHE_HOME || join(homedir(), ".cache"), "spanlog", "servers");

const moduleOf = (name: ServerName): string => fileURLToPath(new URL(`../servers/${name}`, import.meta.url));

function goVersion(): string {
  try {
    return execFileSync("go", ["version"], { encoding: "utf8" });
  } catch (cause) {
    throw new Error("The backends are built from source, which needs Go 1.26.7 or later on the PATH", { cause });
  }
}

/** A path that changes with anything that the binary is made from. */
function cachedPath(name: ServerName): string {
  const hash = createHash("sha256").update(JSON.stringify([goVersion(), FLAGS, TARGETS[name]]));
  for (const file of readdirSync(moduleOf(name)).sort()) hash.update(readFileSync(join(moduleOf(name), file)));
  return join(CACHE, `${name}-${hash.digest("hex").slice(0, 16)}`);
}

/** The path of a server's binary, which is built first if the cache lacks it. */
export async function buildServer(name: ServerName): Promise<string> {
  const path = cachedPath(name);
  if (existsSync(path)) return path;
  console.error(`Building ${name} into ${CACHE}. This takes some minutes, once.`);
  mkdirSync(CACHE, { recursive: true });
  const unfinished = `${path}.${process.pid}`;
  const go = spawn("go", ["build", "-o", unfinished, ...FLAGS, ...TARGETS[name]], {
    cwd: moduleOf(name),
    env: { ...process.env, CGO_ENABLED: "0" },
    stdio: ["ignore", "inherit", "inherit"],
  });
  const [code] = await once(go, "exit");
  if (code !== 0) throw new Error(`go build failed for ${name}`);
  renameSync(unfinished, path);
  return path;
}

/** Builds one server after another, since each build uses every core. */
export async function buildServers(): Promise<void> {
  for (const name of SERVER_NAMES) await buildServer(name);
}
