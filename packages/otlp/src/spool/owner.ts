// Each process keeps its segments in a folder whose name says who owns it, so that others can tell when it has ended.

import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { orNothing } from "@spanlog/core/internal";

/** An owner that cannot be looked up, being in another container or on another machine, must show life this often. */
export const HEARTBEAT_MS = 2000;
const LEASE_MS = 15_000;

/** `<process space>-<process id>-<start time>-<random>`, or `ended-<random>` once the owner has let go. */
export const OWNER_NAME = /^(?:([\da-f]+)-(\d+)-(\d+)|ended)-[\da-f]{8,}$/;

export const randomHex = (): string => crypto.randomUUID().slice(-12);

/** Whether a failure says that there is no such file, and not that it cannot be reached just now. */
export const isGone = (error: unknown): boolean =>
  ["ENOENT", "ENOTDIR", "EISDIR", "ESRCH"].includes((error as NodeJS.ErrnoException).code ?? "");

/** Names the space in which process ids have one meaning: one boot of one machine, and one container. */
function processSpace(): string {
  const boot = orNothing(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8")) ?? "";
  const container = orNothing(() => readlinkSync("/proc/self/ns/pid")) ?? "";
  return process.getBuiltinModule("zlib").crc32(`${hostname()} ${boot} ${container}`).toString(16);
}

/**
 * Tells a process from a later one with its id. "0" where the system does not say, or the process is a zombie.
 * Throws if it cannot be found out just now.
 */
function startTime(pid: number): string {
  let stat = "";
  try {
    stat = readFileSync(`/proc/${pid}/stat`, "utf8");
  } catch (error) {
    if (!isGone(error)) throw error;
  }
  const fields = stat.replace(/^.*\) /s, "").split(" ");
  return (fields[0] !== "Z" && fields[19]) || "0";
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

export const newOwnerName = (): string =>
  `${processSpace()}-${process.pid}-${orNothing(() => startTime(process.pid)) ?? 0}-${randomHex()}`;

export const endedOwnerName = (): string => `ended-${randomHex()}`;

/** Whether the owner of a folder that last changed at `modifiedMs` is gone. */
export function hasEnded(name: string, modifiedMs: number): boolean {
  const [, space, pid, started] = OWNER_NAME.exec(name) ?? [];
  if (!space) return true;
  if (space === processSpace()) {
    if (!exists(Number(pid))) return true;
    const actual = started === "0" ? undefined : orNothing(() => startTime(Number(pid)));
    if (actual !== undefined) return actual !== started;
  }
  return Date.now() - modifiedMs > LEASE_MS;
}
