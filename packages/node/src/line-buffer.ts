import type { Format } from "@spanlog/core";
import type { Entry } from "@spanlog/core/internal";
import { ByteWriter, type Encoder, ERROR, encoderOf, FATAL } from "@spanlog/core/internal";
import { atEndOfTurn } from "./turn.ts";

/** Whole records, each ending in a newline. `ends` holds the offset after each, since a record may span lines. */
export interface Lines {
  readonly bytes: Uint8Array;
  readonly ends: readonly number[];
}

const WRITE_AT_BYTES = 128 * 1024;

/**
 * Collects formatted records for one event-loop turn at most. Fatal records, a turn's first `urgentErrorsATurn` errors,
 * and everything when `sync`, go out at once.
 */
export class LineBuffer {
  private readonly out = new ByteWriter(2 * WRITE_AT_BYTES);
  private ends: number[] = [];
  private isScheduled = false;
  private isWriting = false;
  private readonly encode: Encoder;
  private readonly immediateFrom: number;
  private readonly urgentErrorsATurn: number;
  private errorsThisTurn = 0;
  private readonly write: (lines: Lines) => void;

  /** `write` must not throw, must account for every record, and must copy any bytes that it keeps. */
  constructor(format: Format, write: (lines: Lines) => void, sync = false, urgentErrorsATurn = Infinity) {
    this.encode = encoderOf(format);
    this.write = write;
    this.immediateFrom = sync ? 0 : FATAL.severity;
    this.urgentErrorsATurn = urgentErrorsATurn;
  }

  get count(): number {
    return this.ends.length;
  }

  get byteCount(): number {
    return this.out.length;
  }

  /** Throws, having kept nothing of the record, if the format does. */
  add(entry: Entry): void {
    const { out } = this;
    const start = out.length;
    try {
      this.encode(entry, out);
    } catch (error) {
      out.length = start;
      throw error;
    }
    out.byte(0x0a);
    this.ends.push(out.length);
    if (!this.isScheduled) this.schedule();
    const { severity } = entry.level;
    const isUrgent =
      severity >= this.immediateFrom || (severity >= ERROR.severity && ++this.errorsThisTurn <= this.urgentErrorsATurn);
    if (isUrgent || out.length >= WRITE_AT_BYTES) this.flush();
  }

  /** Passes on what it holds, synchronously. */
  flush(): void {
    const { ends, out } = this;
    if (ends.length === 0 || this.isWriting) return;
    const bytes = out.written();
    this.ends = [];
    this.isWriting = true;
    this.write({ bytes, ends });
    this.isWriting = false;
    // `write` may report a trouble to an `onError` that logs, which adds records behind these.
    const added = this.ends.length > 0 ? out.written(bytes.length).slice() : undefined;
    out.clear();
    if (!added) return;
    out.append(added);
    this.ends = this.ends.map((end) => end - bytes.length);
    if (!this.isScheduled) this.schedule();
  }

  private schedule(): void {
    this.isScheduled = true;
    atEndOfTurn(() => {
      this.isScheduled = false;
      this.errorsThisTurn = 0;
      this.flush();
    });
  }
}
