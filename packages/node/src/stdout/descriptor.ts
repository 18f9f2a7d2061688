import { writeSync } from "node:fs";
import { DELIVERED, type Frames, type LocalTransport, type Outcome, reasonOf, slot } from "@spanlog/core/internal";
import { codeOf } from "../file/work-file.ts";
import { mayPass } from "../passing-fault.ts";
import { NonBlockingPipe, pipeIdOf, type StandardFd, streamOf } from "./pipe.ts";
import { isWrapped, throughWrapper } from "./wrapped-stream.ts";

/** A pipe takes this much whole or not at all, so that no other process's output can land inside a line. */
const ATOMIC_BYTES = 4096;
const NEWLINE = Uint8Array.of(0x0a);
export const READER_IS_BEHIND = "whatever reads the output has stopped reading, or is too slow";
const CLOSED = "whatever read the output has closed it";

/** A batch on its way out: of `lines`, `offset` bytes and the lines before `next` are written. */
interface Progress {
  /** The batch itself, or what a wrapper has made of it. */
  readonly lines: Frames;
  offset: number;
  next: number;
}

/** For each pipe, the transport that has written part of a line to it. */
const insideLine = /* @__PURE__ */ slot("unfinished lines", () => new Map<string, DescriptorTransport>());

/** Writes whole records to standard output or error, as far as the reader takes them at once. */
export class DescriptorTransport implements LocalTransport<Frames> {
  private readonly stream: NodeJS.WriteStream;
  private readonly fd: StandardFd;
  private readonly pipeId: string | undefined;
  private readonly pipe: NonBlockingPipe | undefined;
  /** The application's own streams into the same pipe. */
  private readonly neighbours: NodeJS.WriteStream[];
  private progress: Progress | undefined;
  private isClosed = false;
  /** The output ends inside a line that will not be finished. */
  private isTorn = false;
  private hasOvertaken = false;

  constructor(fd: StandardFd) {
    this.fd = fd;
    this.stream = streamOf(fd);
    this.pipeId = pipeIdOf(fd);
    this.pipe = this.pipeId ? new NonBlockingPipe(fd) : undefined;
    this.neighbours = ([1, 2] as const).filter((other) => this.pipeId && pipeIdOf(other) === this.pipeId).map(streamOf);
  }

  get holdsUpOthers(): boolean {
    return this.lineWriter === this && this.areNeighboursWaiting;
  }

  write(batch: Frames, from: number, isPressing: boolean): Outcome {
    if (this.isClosed) return { kind: "refused", reason: "closed", explanation: CLOSED };
    const offset = this.progress?.offset ?? 0;
    let error: unknown;
    try {
      if (this.pipe ? this.pipe.during(() => this.advance(batch, isPressing)) : this.advance(batch, isPressing)) {
        this.progress = undefined;
        return DELIVERED;
      }
    } catch (thrown) {
      error = thrown;
    }
    const { progress } = this;
    const sent = progress?.lines === batch ? progress.next - from : 0;
    const code = codeOf(error) ?? "";
    if (error === undefined || code === "EAGAIN" || code === "EINTR") {
      return {
        kind: "retry",
        cause: "blocked",
        explanation: READER_IS_BEHIND,
        sent,
        hasMoved: (progress?.offset ?? 0) > offset,
      };
    }
    if (mayPass(error)) return { kind: "retry", cause: "unreachable", explanation: reasonOf(error), sent };
    this.abandon();
    this.isClosed = code === "EPIPE" || code === "ECONNRESET" || code === "EBADF";
    return this.isClosed
      ? { kind: "refused", reason: "closed", explanation: CLOSED, sent }
      : { kind: "refused", reason: "error", explanation: reasonOf(error), sent };
  }

  abandon(): void {
    this.isTorn ||= this.isInsideLine;
    this.progress = undefined;
    this.holdPipe();
  }

  close(): void {
    this.pipe?.close();
  }

  private get lineWriter(): DescriptorTransport | undefined {
    return insideLine.size > 0 && this.pipeId ? insideLine.get(this.pipeId) : undefined;
  }

  private get isInsideLine(): boolean {
    const { progress } = this;
    return progress !== undefined && progress.offset > (progress.lines.ends[progress.next - 1] ?? 0);
  }

  private get areNeighboursWaiting(): boolean {
    return this.neighbours.some((stream) => stream.writableLength > 0);
  }

  /** True once the batch is through. It may throw EAGAIN. */
  private advance(batch: Frames, isPressing: boolean): boolean {
    for (;;) {
      // Whoever began a line in this pipe, it is finished first.
      for (let writer = this.lineWriter; writer; writer = this.lineWriter) writer.writeLines(0);
      if (this.progress && this.progress.next === this.progress.lines.ends.length) return true;
      if (!this.takeTurn(isPressing)) return false;
      if (this.progress) this.writeLines(this.pipe ? ATOMIC_BYTES : Infinity);
      else this.progress = { lines: this.linesFor(batch), offset: 0, next: 0 };
    }
  }

  /** The application's own output may be waiting with half a line, and only the event loop can finish that. */
  private takeTurn(isPressing: boolean): boolean {
    const mustOvertake = this.areNeighboursWaiting;
    if (mustOvertake && !isPressing) return false;
    this.isTorn ||= mustOvertake && !this.hasOvertaken;
    this.hasOvertaken = mustOvertake;
    return true;
  }

  private linesFor(batch: Frames): Frames {
    const { stream } = this;
    if (stream.isTTY && process.platform === "win32") {
      // A Windows console needs its text converted.
      stream.write(new TextDecoder().decode(batch.bytes));
      return { ...batch, ends: [] };
    }
    return isWrapped(stream) && !(stream.writableLength > 0 && this.pipe) ? throughWrapper(stream, batch) : batch;
  }

  /** One write, of the rest of a line and as many more as fit in `maxBytes`. */
  private writeLines(maxBytes: number): void {
    const fd = this.pipe?.fd ?? this.fd;
    if (this.isTorn) this.isTorn = writeSync(fd, NEWLINE) === 0;
    const progress = this.progress as Progress;
    const {
      lines: { bytes, ends },
      offset,
    } = progress;
    let last = progress.next;
    while (last + 1 < ends.length && (ends[last + 1] as number) - offset <= maxBytes) last++;
    progress.offset += writeSync(fd, bytes, offset, (ends[last] as number) - offset);
    while (progress.next <= last && (ends[progress.next] as number) <= progress.offset) progress.next++;
    this.holdPipe();
  }

  /** While a line is half written, the application's own output waits, so that it cannot land inside. */
  private holdPipe(): void {
    const { pipeId, isInsideLine } = this;
    if (!pipeId || isInsideLine === (this.lineWriter === this)) return;
    if (isInsideLine) insideLine.set(pipeId, this);
    else insideLine.delete(pipeId);
    for (const stream of this.neighbours) stream[isInsideLine ? "cork" : "uncork"]();
  }
}
