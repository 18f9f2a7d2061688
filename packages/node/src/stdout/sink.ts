import type { Sink, SinkOptions, Threshold } from "@spanlog/core";
import type { SinkCounters } from "@spanlog/core/internal";
import {
  checkKeys,
  checkType,
  defineSink,
  type FormatInput,
  limitLines,
  OFF,
  requireThreshold,
  resolveFormat,
  SINK_OPTIONS,
  WARN,
  wantsColor,
} from "@spanlog/core/internal";
import { LineBuffer } from "../line-buffer.ts";
import { DescriptorWriter } from "./descriptor.ts";

/** The options of `stdoutSink`. */
export interface StdoutSinkOptions extends SinkOptions {
  /** By default `pretty` on a terminal, and `json` anywhere else. */
  format?: FormatInput;
  /** Shortens a record whose line would take more bytes than this. By default only `gcp` has a bound. */
  maxLineBytes?: number;
  /** Writes each record before the log call returns. By default only errors are, and the rest at the end of the turn. */
  sync?: boolean;
  /** Sends records from this level up to standard error instead. True means `warn`. */
  stderr?: boolean | Threshold;
}

interface Lane {
  readonly buffer: LineBuffer;
  readonly writer: DescriptorWriter;
}

function openLane(fd: 1 | 2, { format, maxLineBytes, sync = false }: StdoutSinkOptions, counters: SinkCounters): Lane {
  const { isTTY } = fd === 1 ? process.stdout : process.stderr;
  const resolved = limitLines(resolveFormat(format ?? (isTTY ? "pretty" : "json"), wantsColor(isTTY)), maxLineBytes);
  const writer = new DescriptorWriter(fd, counters);
  // On a terminal a person is reading, and records must keep their place among the program's other output.
  const buffer = new LineBuffer(resolved, (lines) => writer.write(lines, sync), sync || isTTY);
  return { buffer, writer };
}

/**
 * Writes to standard output: JSON lines, or readable text on a terminal (coloured unless `NO_COLOR` is set).
 * A slow reader loses nothing, and a reader that closes the pipe ends this sink but not the process.
 */
export function stdoutSink(options: StdoutSinkOptions = {}): Sink {
  checkKeys("the options of stdoutSink", options, [...SINK_OPTIONS, "format", "maxLineBytes", "sync", "stderr"]);
  checkType("sync", options.sync, "boolean");
  const { stderr = false } = options;
  const stderrFrom = typeof stderr === "boolean" ? (stderr ? WARN.severity : OFF) : requireThreshold("stderr", stderr);
  return defineSink("stdout", options, (counters) => {
    const out = openLane(1, options, counters);
    const err = stderrFrom === OFF ? undefined : openLane(2, options, counters);
    const lanes = err ? [out, err] : [out];
    const finish = (patienceMs: number, reason: string): void => {
      for (const { buffer, writer } of lanes) {
        buffer.flush();
        writer.finish(patienceMs, reason);
      }
    };
    return {
      write(entry) {
        if (!err) return out.buffer.add(entry);
        const [lane, other] = entry.level.severity >= stderrFrom ? [err, out] : [out, err];
        // The two often end in one place, where they must stay in order.
        other.buffer.flush();
        lane.buffer.add(entry);
      },
      queued: () => lanes.reduce((sum, { buffer, writer }) => sum + buffer.count + writer.count, 0),
      queuedBytes: () => lanes.reduce((sum, { buffer, writer }) => sum + buffer.byteCount + writer.byteCount, 0),
      flush() {
        for (const { buffer } of lanes) buffer.flush();
        return Promise.all(lanes.map(({ writer }) => writer.flush()));
      },
      drain: (timeoutMs) => finish(timeoutMs, "exit"),
      close: () => finish(0, "shutdown"),
    };
  });
}
