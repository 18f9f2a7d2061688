import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { tempDir } from "./child.ts";

/**
 * A real pipe, as a container runtime gives a process for its output; Node's own "pipe" is a socket. Its reader takes
 * `bytesATick` every 10 ms, which a test may change. `writer` is the descriptor for the child.
 */
export function slowPipe(bytesATick, onBytes) {
  const path = join(tempDir(), "pipe");
  execFileSync("mkfifo", [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const chunks = [];
  const pipe = { bytesATick, writer: openSync(path, "w"), text: () => Buffer.concat(chunks).toString() };
  const readSome = (left) => {
    const buffer = Buffer.allocUnsafe(Math.min(left, 65_536));
    try {
      const chunk = buffer.subarray(0, readSync(reader, buffer));
      (onBytes ?? ((bytes) => chunks.push(bytes)))(chunk);
      return chunk.length;
    } catch (error) {
      if (error.code !== "EAGAIN") throw error;
      return Infinity;
    }
  };
  const timer = setInterval(() => {
    for (let left = pipe.bytesATick; left > 0; ) left -= readSome(left);
  }, 10);
  onTestFinished(() => {
    clearInterval(timer);
    for (const fd of [reader, pipe.writer]) closeSync(fd);
  });
  return pipe;
}
