// Standard output and error as the system has them: often one pipe, which other writers and processes share.
import { closeSync, constants, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { monotonicNow, orNothing, setWarningGuard, streamHandle } from "@spanlog/core/internal";

export type StandardFd = 1 | 2;

export const streamOf = (fd: StandardFd): NodeJS.WriteStream => (fd === 1 ? process.stdout : process.stderr);

/** Names the pipe or socket behind a descriptor. Undefined for a terminal or a file, which never say "try again". */
export function pipeIdOf(fd: StandardFd): string | undefined {
  // With `bigint`, it does not overwrite the last result that Node keeps. When that is a pipe's, Node 20's next
  // `require` stops following symbolic links, which breaks pnpm's layout.
  const stats = orNothing(() => fstatSync(fd, { bigint: true }));
  return stats?.isFIFO() || stats?.isSocket() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** Starting a child takes longer than this, so a look at the mode that is this recent still holds. */
const MODE_HOLDS_MS = 0.5;
const info = /* @__PURE__ */ Buffer.alloc(128);

/**
 * Writes to a pipe without blocking. Node makes it so at start-up, but the mode is shared with every child that
 * inherits the pipe, and starting one, or its end, sets it back.
 */
export class NonBlockingPipe {
  /** Where to write. On Linux a pipe, though not a socket, can be opened again with a mode of its own. */
  fd: number;
  private readonly standardFd: StandardFd;
  private readonly isForStream: boolean;
  private infoFd: number | undefined;
  private lookedAt = -Infinity;
  private isBlocking = false;

  /** `isForStream` says that the writes go through Node's stream, and so to the standard descriptor. */
  constructor(fd: StandardFd, isForStream = false) {
    this.standardFd = fd;
    this.isForStream = isForStream;
    const open = (): number => openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK);
    this.fd = (process.platform === "linux" && !isForStream ? orNothing(open) : undefined) ?? fd;
  }

  /** Runs `write`. A shared mode is changed only meanwhile, since the child may rely on it. */
  during<T>(write: () => T): T {
    const handle = this.fd === this.standardFd && this.mayBlock() ? streamHandle(streamOf(this.standardFd)) : undefined;
    handle?.setBlocking?.(false);
    try {
      return write();
    } finally {
      handle?.setBlocking?.(true);
    }
  }

  close(): void {
    if (this.fd !== this.standardFd) closeSync(this.fd);
    if (this.infoFd !== undefined) closeSync(this.infoFd);
    this.fd = this.standardFd;
    this.infoFd = undefined;
  }

  private mayBlock(): boolean {
    if (process.platform !== "linux" || monotonicNow() - this.lookedAt < MODE_HOLDS_MS) return this.isBlocking;
    const flags = /^flags:\s*(\d+)/m.exec(orNothing(() => this.readInfo()) ?? "")?.[1];
    this.isBlocking = flags !== undefined && (Number.parseInt(flags, 8) & constants.O_NONBLOCK) === 0;
    this.lookedAt = monotonicNow();
    return this.isBlocking;
  }

  /** A sink reads this before most of its writes, so it keeps the file open: that is one system call instead of four. */
  private readInfo(): string {
    const path = `/proc/self/fdinfo/${this.fd}`;
    if (this.isForStream) return readFileSync(path, "utf8");
    this.infoFd ??= openSync(path, "r");
    return info.toString("latin1", 0, readSync(this.infoFd, info, 0, info.length, 0));
  }
}

/** Standard error is often the very pipe that a warning says is stuck, and a child may have made it block. */
export function keepWarningsFromBlocking(): void {
  setWarningGuard((write) => (pipeIdOf(2) ? new NonBlockingPipe(2, true).during(write) : write()));
}
