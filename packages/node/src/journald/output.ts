import type { FlushOptions } from "@spanlog/core";
import type { Entry, SinkCounters, SinkWriter } from "@spanlog/core/internal";
import { after, type Cancel, monotonicNow, reasonOf, sleepSync } from "@spanlog/core/internal";
import { Backlog, type BacklogOptions } from "../system/backlog.ts";
import { Flushes, reportOutage, retryDelay } from "../system/waiting.ts";
import type { JournalSocket } from "./socket.ts";

const NO_ROOM = "the journal did not read fast enough";
/** How long one attempt may hold the event loop while it works off a backlog. */
const SLICE_MS = 10;

/** Sends each record at the call while the journal keeps up, and queues it while it does not. */
export class JournalOutput implements SinkWriter {
  readonly needsSource: boolean;
  private readonly counters: SinkCounters;
  private readonly socket: JournalSocket;
  private readonly encode: (entry: Entry) => Buffer[];
  private readonly backlog: Backlog<Buffer[]>;
  private readonly flushes = new Flushes();
  /** How many datagrams of the oldest record have gone. */
  private partsSent = 0;
  private failures = 0;
  private stalls = 0;
  private trouble = NO_ROOM;
  private cancelRetry: Cancel | undefined;
  private isReleaseDue = false;

  constructor(
    counters: SinkCounters,
    socket: JournalSocket,
    encode: (entry: Entry) => Buffer[],
    options: BacklogOptions & { source?: boolean },
  ) {
    this.counters = counters;
    this.socket = socket;
    this.encode = encode;
    this.needsSource = options.source ?? true;
    this.backlog = new Backlog(counters, options, (parts) => parts.reduce((sum, part) => sum + part.length, 0));
  }

  write(entry: Entry): void {
    this.backlog.add(this.encode(entry), entry.level);
    // Timers do not run during a synchronous burst, so the burst itself keeps the journal fed.
    if (!this.cancelRetry || (this.failures === 0 && this.counters.accepted % 64 === 0)) this.pump();
  }

  queued(): number {
    return this.backlog.length;
  }

  queuedBytes(): number {
    return this.backlog.bytes;
  }

  flush(options: FlushOptions): Promise<void> {
    return this.flushes.wait(this.backlog.length, options, () => this.pump());
  }

  drain(timeoutMs: number): void {
    const deadline = monotonicNow() + timeoutMs;
    while (this.sendSome() === "busy" && monotonicNow() < deadline) sleepSync(Math.min(0.2 * 2 ** this.stalls, 20));
    this.abandon("exit");
  }

  close(): void {
    this.abandon("shutdown");
  }

  private abandon(reason: string): void {
    this.cancelRetry?.();
    this.cancelRetry = undefined;
    this.socket.release();
    this.partsSent = 0;
    this.flushes.left(this.backlog.length);
    this.backlog.drop(reason, this.backlog.length, this.trouble);
  }

  private pump(): void {
    this.cancelRetry?.();
    this.cancelRetry = undefined;
    const outcome = this.sendSome();
    this.releaseSoon();
    if (outcome === "done") return;
    const delayMs = outcome === "busy" ? Math.min(2 ** this.stalls, 100) : retryDelay(this.failures);
    this.cancelRetry = after(delayMs, () => this.pump());
    if (outcome === "busy") return;
    this.flushes.failed();
    reportOutage(this.counters, this.failures, this.trouble);
  }

  private sendSome(): "done" | "busy" | "failed" {
    const sliceEnd = monotonicNow() + SLICE_MS;
    try {
      for (let parts = this.backlog.first; parts; parts = this.backlog.first) {
        const isSent = this.socket.send(parts[this.partsSent] as Buffer);
        this.failures = 0;
        this.trouble = NO_ROOM;
        this.stalls = isSent ? 0 : this.stalls + 1;
        if (isSent && ++this.partsSent === parts.length) {
          this.partsSent = 0;
          this.backlog.deliver(1);
          this.flushes.left(1);
        }
        if (!isSent || (this.backlog.length > 0 && monotonicNow() > sliceEnd)) return "busy";
      }
      return "done";
    } catch (error) {
      this.failures++;
      this.trouble = `cannot reach the journal at ${this.socket.path} (${reasonOf(error)}); is systemd-journald running?`;
      return "failed";
    }
  }

  private releaseSoon(): void {
    if (this.isReleaseDue) return;
    this.isReleaseDue = true;
    after(0, () => {
      this.isReleaseDue = false;
      this.socket.release();
    });
  }
}
