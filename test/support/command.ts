import { join } from "node:path";
import { jsonLines, ROOT, startProcess } from "./child.ts";

export * from "../../packages/search/test/support/logs.ts";

export const CLI = join(ROOT, "dist/cli.mjs");

export const startCommand = (args, { env, ...options } = {}) =>
  startProcess(process.execPath, [CLI, ...args], { env: { TZ: "UTC", ...env }, ...options });

/** Runs `spanlog` to its end, with `input` as its standard input. */
export function spanlog(args, { input, ...options } = {}) {
  const { child, exited } = startCommand(args, options);
  child.stdin.on("error", () => {}).end(input);
  return exited;
}

/** Runs a bash script in which `spanlog` is the built command; with `terminal`, on a pseudo-terminal. */
export function shell(source, { cwd, terminal = false } = {}) {
  const script = `set -o pipefail; spanlog() { "$NODE" "$CLI" "$@"; }; ${source}`;
  const env = { NODE: process.execPath, CLI, TZ: "UTC", TERM: "xterm", SHELL: "/bin/bash" };
  const [command, ...args] = terminal ? ["script", "-qec", script, "/dev/null"] : ["bash", "-c", script];
  return startProcess(command, args, { cwd, env }).exited;
}

export const numbersIn = (text) => jsonLines(text).map(({ message }) => Number(message));
