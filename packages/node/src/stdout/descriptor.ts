import { fstatSync, writeSync } from "node:fs";
import type { SinkCounters } from "@spanlog/core/internal";
import { after, type Cancel, monotonicNow, reasonOf, sleepSync } from "@spanlog/core/internal";
import type { Lines } from "../line-buffer.ts";

/** A pipe takes this much whole or not at all, so that no other writer's output can land inside a line. */
const ATOMIC_BYTES = 4096;
const MAX_BACKLOG_BYTES = 16 * 1024 * 1024;
/** A reader that takes nothing for this long is stuck, and no longer worth holding up the application for. */
const STUCK_MS = 1000;
const LONGEST_PAUSE_MS = 50;
const NEWLINE = Uint8Array.of(0x0a);

/** Lines on their way out: `offset` bytes, and the records before `next`, are written. */
interface Pending extends Lines {
  offset: number;
  next: number;
}

function isPipe(fd: number): boolean {
  try {
    const stats = fstatSync(fd);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}

/** Writes whole records to standard output or error, and keeps a bounded backlog while the reader is behind. */
export class DescriptorWriter {
  count = 0;
  byteCount = 0;
  private backlog: Pending[] = [];
  private readonly chunkBytes: number;
  private isBroken = false;
  private isStuck = false;
  private isTorn = false;
  private pauseMs = 1;
  private cancelRetry: Cancel | undefined;
  private waiters: (() => void)[] = [];
  private readonly fd: 1 | 2;
  private readonly counters: SinkCounters;

  constructor(fd: 1 | 2, counters: SinkCounters) {
    this.fd = fd;
    this.counters = counters;
    this.chunkBytes = isPipe(fd) ? ATOMIC_BYTES : Infinity;
  }

  private get stream(): NodeJS.WriteStream {
    return this.fd === 1 ? process.stdout : process.stderr;
  }

  /** With `mustWait`, or once the backlog is full, it blocks for as long as the reader keeps reading. */
  write(lines: Lines, mustWait: boolean): void {
    const { stream } = this;
    // PM2 and test runners collect output by replacing `write`, and a Windows console needs its text converted.
    const needsStream = Object.hasOwn(stream, "write") || (stream.isTTY && process.platform === "win32");
    if (this.isBroken) this.counters.drop("closed", lines.ends.length);
    else if (needsStream) this.writeToStream(lines);
    else this.writeToDescriptor(lines, mustWait);
  }

  private writeToDescriptor({ bytes, ends }: Lines, mustWait: boolean): void {
    const pending: Pending = { bytes, ends, offset: 0, next: 0 };
    this.backlog.push(pending);
    this.count += ends.length;
    this.byteCount += bytes.length;
    // The application's own output may be waiting with half a line.
    if (!this.stream.writableLength) this.advance();
    if (!this.isStuck) this.block(STUCK_MS, mustWait ? 0 : MAX_BACKLOG_BYTES);
    if (this.backlog.at(-1) !== pending) return;
    this.backlog.pop();
    if (this.byteCount > MAX_BACKLOG_BYTES && this.backlog.length > 0) {
      this.forget(pending, "queue_full", "whatever reads the output has stopped reading");
    } else {
      this.backlog.push({ ...pending, bytes: bytes.slice() });
    }
    this.retryLater();
  }

  /** Resolves once the backlog is gone. */
  flush(): Promise<void> | undefined {
    return this.count > 0 ? new Promise((resolve) => this.waiters.push(resolve)) : undefined;
  }

  /** Writes the backlog, until the reader takes nothing for `patienceMs`; the rest is dropped for `reason`. */
  finish(patienceMs: number, reason: string): void {
    this.block(patienceMs, 0);
    this.abandon(reason, "whatever reads the output has stopped reading");
  }

  private writeToStream({ bytes, ends }: Lines): void {
    try {
      this.stream.write(new TextDecoder().decode(bytes));
      this.counters.delivered += ends.length;
    } catch (error) {
      this.counters.drop("error", ends.length, reasonOf(error), error);
    }
  }

  /** Waits until the backlog is down to `maxBytes` and no line is half written. */
  private block(patienceMs: number, maxBytes: number): void {
    let giveUpAt = 0;
    for (let pauseMs = 1; this.byteCount > maxBytes || this.isInsideLine(); ) {
      giveUpAt ||= monotonicNow() + patienceMs;
      if (this.advance()) {
        giveUpAt = 0;
        pauseMs = 1;
      } else if (monotonicNow() >= giveUpAt) {
        this.isStuck = true;
        return;
      } else {
        sleepSync(pauseMs);
        pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
      }
    }
  }

  private isInsideLine(): boolean {
    const first = this.backlog[0];
    return first !== undefined && first.offset > (first.ends[first.next - 1] ?? 0);
  }

  /** Writes all that the reader takes without waiting. True if the backlog shrank. */
  private advance(): boolean {
    const before = this.byteCount;
    try {
      for (let first = this.backlog[0]; first; first = this.backlog[0]) {
        this.writeChunk(first);
        if (first.next === first.ends.length) this.backlog.shift();
      }
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "EAGAIN" && code !== "EINTR") this.fail(code, error);
    }
    if (this.byteCount < before) this.isStuck = false;
    if (this.count === 0) this.wake();
    return this.byteCount < before;
  }

  private writeChunk(pending: Pending): void {
    if (this.isTorn) this.isTorn = writeSync(this.fd, NEWLINE) === 0;
    const { bytes, ends, offset } = pending;
    let last = pending.next;
    while (last + 1 < ends.length && (ends[last + 1] as number) - offset <= this.chunkBytes) last++;
    const written = writeSync(this.fd, bytes, offset, (ends[last] as number) - offset);
    pending.offset += written;
    this.byteCount -= written;
    const first = pending.next;
    while (pending.next <= last && (ends[pending.next] as number) <= pending.offset) pending.next++;
    this.count -= pending.next - first;
    this.counters.delivered += pending.next - first;
  }

  private fail(code: string | undefined, error: unknown): void {
    this.isBroken = code === "EPIPE" || code === "ECONNRESET" || code === "EBADF";
    if (this.isBroken) this.abandon("closed", "whatever read the output has closed it");
    else this.abandon("error", reasonOf(error));
  }

  private abandon(reason: string, explanation: string): void {
    this.isTorn ||= this.isInsideLine();
    const { count } = this;
    this.backlog = [];
    this.count = this.byteCount = 0;
    this.counters.drop(reason, count, explanation);
    this.wake();
  }

  private forget({ bytes, ends }: Pending, reason: string, explanation: string): void {
    this.count -= ends.length;
    this.byteCount -= bytes.length;
    this.counters.drop(reason, ends.length, explanation);
  }

  private wake(): void {
    if (this.waiters.length > 0) for (const resolve of this.waiters.splice(0)) resolve();
  }

  private retryLater(): void {
    this.cancelRetry ??= after(this.pauseMs, () => {
      this.cancelRetry = undefined;
      const hasMoved = !this.stream.writableLength && this.advance();
      if (!this.isStuck) this.block(STUCK_MS, Infinity);
      this.pauseMs = hasMoved ? 1 : Math.min(2 * this.pauseMs, LONGEST_PAUSE_MS);
      if (this.count > 0) this.retryLater();
    });
  }
}
