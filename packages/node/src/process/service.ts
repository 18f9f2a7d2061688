import { readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { orNothing, resourceFromEnv } from "@spanlog/core/internal";
import { programName } from "../system/identity.ts";

/** The nearest named `package.json` above the main script, or above the working directory where there is no script. */
function mainManifest(): { name?: string; version?: string } {
  let place = orNothing(() => realpathSync(process.argv[1] ?? ".")) ?? "";
  for (let previous = ""; place !== previous; [previous, place] = [place, dirname(place)]) {
    const manifest = orNothing(() => JSON.parse(readFileSync(join(place, "package.json"), "utf8")));
    if (typeof manifest?.name === "string") return manifest;
  }
  return {};
}

/** What is running, and where, under OpenTelemetry's names. Arguments and the environment may hold secrets, and stay out. */
export function startAttributes(serviceName: string | undefined, serviceVersion: string | undefined): object {
  const os = process.getBuiltinModule("node:os");
  const manifest = mainManifest();
  const fromEnv = resourceFromEnv();
  const runtime = ["bun", "deno"].find((name) => process.versions[name]);
  return {
    "service.name": serviceName ?? fromEnv["service.name"] ?? manifest.name ?? programName(),
    "service.version": serviceVersion ?? fromEnv["service.version"] ?? manifest.version,
    "process.pid": process.pid,
    "process.runtime.name": runtime ?? "nodejs",
    "process.runtime.version": process.versions[runtime ?? "node"],
    "host.name": os.hostname(),
    "host.arch": process.arch === "x64" ? "amd64" : process.arch,
    "os.type": process.platform === "win32" ? "windows" : process.platform,
    "os.version": os.release(),
  };
}
