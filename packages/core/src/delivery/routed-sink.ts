import { within } from "../base/clock.ts";
import { invalid } from "../base/options.ts";
import { chain, checkFilters, type Next, type Stage, stageOf } from "../filters/stage.ts";
import { severityMask } from "../record/levels.ts";
import { reasonOf, report } from "../report.ts";
import type { SinkStats } from "./counters.ts";
import { type ManagedSink, managedSinkOf } from "./managed-sink.ts";
import type { FlushOptions, Sink } from "./sink.ts";

export const DEFAULT_FLUSH_TIMEOUT_MS = 5000;

/** A sink in the configuration: its level and filters applied, its faults contained. */
export class RoutedSink {
  readonly sink: Sink;
  readonly managed: ManagedSink;
  readonly stages: Stage[];
  /** One bit for each severity that the sink takes. */
  readonly mask: number;
  readonly send: Next;

  constructor(sink: Sink) {
    const label = `sink "${sink.name ?? "sink"}"`;
    this.sink = sink;
    this.mask = severityMask(`the level of ${label}`, sink.level ?? "all");
    this.stages = checkFilters(`the filters of ${label}`, sink.filters).map(stageOf);
    if (this.stages.some((stage) => stage.reach)) {
      invalid(`the filters of ${label}`, "debugOnError", "free of filters that only configure() or a logger can take");
    }
    const managed = managedSinkOf(sink);
    this.managed = managed;
    this.send = chain(this.stages, (entry) => {
      if (entry.status !== "sampled-out" || managed.writer.countsVolume) managed.accept(entry);
    });
  }

  get stats(): SinkStats {
    const { counters, writer } = this.managed;
    const { name, accepted, delivered, dropped } = counters;
    return { name, accepted, delivered, queued: writer.queued?.() ?? 0, dropped: { ...dropped } };
  }

  /** Never rejects, and never takes longer than the time-out. */
  async flush(options: FlushOptions): Promise<void> {
    const { writer, isAdapted } = this.managed;
    const flushing = async (): Promise<void> => {
      await Promise.all([this.sink.flush?.(options), isAdapted && writer.flush?.(options)]);
    };
    await this.attempt("flush", options, flushing);
  }

  async close(options: FlushOptions): Promise<void> {
    for (const stage of this.stages) stage.flush?.();
    await this.flush(options);
    await this.attempt("close", options, async () => this.sink.close?.());
    await this.attempt("close", options, () => this.managed.close());
  }

  private async attempt(action: string, options: FlushOptions, work: () => Promise<unknown>): Promise<void> {
    const { name } = this.managed.counters;
    const timeoutMs = options.timeoutMs ?? DEFAULT_FLUSH_TIMEOUT_MS;
    const fail = (why: string, cause?: unknown): void =>
      report(`${name} ${action}`, `sink "${name}" did not ${action}: ${why}`, cause);
    const finished = await within(
      timeoutMs,
      work().catch((error) => fail(reasonOf(error), error)),
    );
    // spanlog's own sinks explain their delays themselves.
    if (!finished && this.managed.isAdapted) fail(`it took more than ${timeoutMs} ms`);
  }
}
