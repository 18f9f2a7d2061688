import type { Sink, SinkOptions, Threshold } from "@spanlog/core";
import {
  type BatchSender,
  checkKeys,
  checkType,
  type DeliveryPlan,
  type FormatInput,
  type Frames,
  limitLines,
  OFF,
  queuedSink,
  requireThreshold,
  resolveFormat,
  SINK_OPTIONS,
  type SinkWriter,
  WARN,
  wantsColor,
} from "@spanlog/core/internal";
import { linePlan } from "../line-plan.ts";
import { DescriptorTransport, READER_IS_BEHIND } from "./descriptor.ts";
import { keepWarningsFromBlocking, type StandardFd, streamOf } from "./pipe.ts";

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

function planFor(fd: StandardFd, { format, maxLineBytes, sync = false }: StdoutSinkOptions): DeliveryPlan<Frames> {
  const { isTTY } = streamOf(fd);
  const resolved = limitLines(resolveFormat(format ?? (isTTY ? "pretty" : "json"), wantsColor(isTTY)), maxLineBytes);
  return {
    // On a terminal a person is reading, and records must keep their place among the program's other output.
    ...linePlan(resolved, sync || isTTY),
    transport: new DescriptorTransport(fd),
    waits: sync ? "always" : "when-full",
    tooSlow: READER_IS_BEHIND,
    isConsole: true,
  };
}

/** Standard output and error as one sink. A reader of one that is behind does not hold up the other. */
function bothOf(out: BatchSender<Frames>, err: BatchSender<Frames>, stderrFrom: number): SinkWriter {
  let last = out;
  return {
    isConsole: true,
    write(entry) {
      const next = entry.level.severity >= stderrFrom ? err : out;
      // The two often end in one place, where they must stay in order.
      if (next !== last) last.sendNow();
      last = next;
      return next.write(entry);
    },
    queued: () => out.queued() + err.queued(),
    queuedBytes: () => out.queuedBytes() + err.queuedBytes(),
    flush: (options) => Promise.all([out.flush(options), err.flush(options)]),
    drain: (window) => [out.drain?.(window), err.drain?.(window)].every(Boolean),
    strand: () => ({ count: out.strand().count + err.strand().count, explanation: READER_IS_BEHIND }),
    discard: () => void [out.discard(), err.discard()],
    resume: () => void [out.resume(), err.resume()],
    close: () => void [out.close(), err.close()],
  };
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
  keepWarningsFromBlocking();
  return queuedSink("stdout", options, (engine) => {
    const out = engine(planFor(1, options));
    return stderrFrom === OFF ? out : bothOf(out, engine(planFor(2, options)), stderrFrom);
  });
}
