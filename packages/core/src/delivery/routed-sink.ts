import { within } from "../base/clock.ts";
import { invalid } from "../base/options.ts";
import { chain, checkFilters, type Next, type Stage, stageOf } from "../filters/stage.ts";
import { severityMask } from "../record/levels.ts";
import { reasonOf, report } from "../report.ts";
import { type ManagedSink, ownerOf } from "./managed-sink.ts";
import type { FlushOptions, Sink } from "./sink.ts";
import { DEFAULT_FLUSH_TIMEOUT_MS } from "./sink.ts";
import { managedSinkOf } from "./user-sink.ts";

/** A sink in the configuration: its level and filters applied, its faults contained. */
export class RoutedSink {
  readonly sink: Sink;
  readonly managed: ManagedSink;
  readonly stages: Stage[];
  /** One bit for each severity that the sink takes. */
  readonly mask: number;
  readonly send: Next;
  /** A user wrote it, so its own methods and its writer are two things. */
  readonly isAdapted: boolean;

  constructor(sink: Sink) {
    const label = `sink "${sink.name ?? "sink"}"`;
    this.sink = sink;
    this.mask = severityMask(`the level of ${label}`, sink.level ?? "all");
    this.stages = checkFilters(`the filters of ${label}`, sink.filters).map(stageOf);
    if (this.stages.some((stage) => stage.reach)) {
      invalid(
        `the filters of ${label}`,
        "keepTraces or debugOnError",
        "free of filters that only configure() or a logger can take",
      );
    }
    const managed = managedSinkOf(sink);
    this.managed = managed;
    this.isAdapted = ownerOf(sink.write) === undefined;
    this.send = chain(this.stages, (entry) => {
      if (entry.status !== "sampled-out" || managed.writer.countsVolume) managed.accept(entry);
    });
  }

  /** Never rejects, and never takes longer than the time-out. */
  async flush(options: FlushOptions): Promise<void> {
    const { writer } = this.managed;
    const flushing = async (): Promise<void> => {
      await Promise.all([this.sink.flush?.(options), this.isAdapted && writer.flush?.(options)]);
    };
    await this.attempt("flush", options, flushing);
  }

  /** Flushes and closes it, unless `isWanted` says by then that it has been configured again. */
  async close(options: FlushOptions, isWanted: () => boolean): Promise<void> {
    for (const stage of this.stages) stage.flush?.();
    await this.flush(options);
    if (!isWanted()) await this.attempt("close", options, async () => this.sink.close?.());
    // A user's sink that comes back gets a new account.
    if (this.isAdapted || !isWanted()) await this.attempt("close", options, () => this.managed.close());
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
    if (!finished && this.isAdapted) fail(`it took more than ${timeoutMs} ms`);
  }
}
