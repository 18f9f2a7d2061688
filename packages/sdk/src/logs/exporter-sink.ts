import type { ReadableLogRecord } from "@opentelemetry/sdk-logs";
import type { Sink } from "@spanlog/core";
import type { Entry, SinkCounters } from "@spanlog/core/internal";
import {
  checkPositive,
  checkType,
  defineSink,
  ERROR,
  flattenEntry,
  positiveFromEnv,
  type SinkWriter,
} from "@spanlog/core/internal";
import type { OtlpSinkOptions } from "@spanlog/otlp/internal";
import { DEFAULT_QUEUE_BYTES, resolveResource } from "@spanlog/otlp/internal";
import type { LogExporterLike } from "./options.ts";
import { Pipeline, type PipelinePackages, weightOf } from "./pipeline.ts";

/** An exporter, with the packages that feed it. */
export interface Exporting {
  readonly packages: PipelinePackages;
  readonly exporter: LogExporterLike;
  /** Sends one batch while the process is ending. Returns why it failed, or nothing. */
  exportSync?(records: ReadableLogRecord[], timeoutMs: number): string | undefined;
}

/** Where an exporter comes from. */
export interface ExporterSource {
  /** Whether it will have `exportSync`. If not, the exit hooks flush the sink when the event loop runs dry. */
  readonly canBlock: boolean;
  load(use: (exporting: Exporting) => void, fail: (explanation: string) => void): Promise<void>;
}

/** The share of the queue that records below `error` may fill. */
const ORDINARY_SHARE = 0.9;
const EXIT_BATCH_RECORDS = 512;
const ENDED = "the process ended before the exporter had them; await flush() or shutdown() first";

class ExporterOutput implements SinkWriter {
  readonly isRemote = true;
  readonly drain: SinkWriter["drain"];
  private readonly counters: SinkCounters;
  private readonly maxBytes: number;
  private readonly flattens: boolean;
  private readonly maxRecords = positiveFromEnv("OTEL_BLRP_MAX_QUEUE_SIZE") ?? Infinity;
  private readonly loading: Promise<void>;
  /** What was logged while a bundle was still loading the SDK. */
  private readonly early: Entry[] = [];
  private earlyBytes = 0;
  private pipeline: Pipeline | undefined;
  private exporting: Exporting | undefined;
  private loadFailure: string | undefined;

  constructor(source: ExporterSource, resource: object, maxBytes: number, flattens: boolean, counters: SinkCounters) {
    this.flattens = flattens;
    this.counters = counters;
    this.maxBytes = maxBytes;
    this.drain = source.canBlock ? (timeoutMs) => this.deliverNow(timeoutMs) : undefined;
    if (!source.canBlock) process.on("exit", this.countAtExit);
    const use = (exporting: Exporting): void => {
      this.pipeline = new Pipeline(exporting.packages, exporting.exporter, resource, counters);
      this.exporting = exporting;
      for (const entry of this.takeEarly()) this.pipeline.emit(entry);
    };
    this.loading = source.load(use, (explanation) => {
      this.loadFailure = explanation;
      this.giveUp("no_sdk", explanation);
    });
  }

  write(given: Entry): void {
    const entry = this.flattens ? flattenEntry(given) : given;
    const share = entry.level.severity >= ERROR.severity ? 1 : ORDINARY_SHARE;
    if (this.loadFailure) this.counters.drop("no_sdk", 1, this.loadFailure);
    else if (this.queuedBytes() + weightOf(entry) > this.maxBytes * share || this.queued() >= this.maxRecords * share) {
      this.counters.drop("queue_full", 1, "the exporter is not keeping up; raise maxQueueBytes");
    } else if (this.pipeline) this.pipeline.emit(entry);
    else {
      this.early.push(entry);
      this.earlyBytes += weightOf(entry);
    }
  }

  queued(): number {
    return this.early.length + (this.pipeline?.pending.size ?? 0);
  }

  queuedBytes(): number {
    return this.earlyBytes + (this.pipeline?.bytes ?? 0);
  }

  async flush(): Promise<void> {
    await this.loading;
    await this.pipeline?.flush();
  }

  async close(): Promise<void> {
    process.off("exit", this.countAtExit);
    const isStuck = this.queued() > 0;
    this.giveUp("shutdown", "the exporter did not finish in time");
    const stopping = this.loading.then(() => this.exporting?.exporter.shutdown());
    // An exporter's shutdown waits for its requests, which have had their time.
    if (isStuck) stopping.catch(() => {});
    else await stopping;
  }

  private takeEarly(): Entry[] {
    this.earlyBytes = 0;
    return this.early.splice(0);
  }

  private giveUp(reason: string, explanation: string): void {
    const lost = this.takeEarly().length + (this.pipeline?.settle(this.pipeline.pending.keys()) ?? 0);
    this.counters.drop(reason, lost, explanation);
  }

  private readonly countAtExit = (): void => {
    this.counters.isEnding = true;
    this.giveUp("exit", ENDED);
    this.counters.summarise();
  };

  /** A batch in flight is sent again, since its reply can no longer be heard. */
  private deliverNow(timeoutMs: number): void {
    const { pipeline, exporting } = this;
    const deadline = Date.now() + timeoutMs;
    const records = [...(pipeline?.pending.keys() ?? [])];
    let failure: string | undefined;
    while (pipeline && records.length > 0 && !failure && Date.now() < deadline) {
      const batch = records.splice(0, EXIT_BATCH_RECORDS);
      failure = exporting?.exportSync?.(batch, deadline - Date.now());
      if (!failure) this.counters.delivered += pipeline.settle(batch);
    }
    this.giveUp("exit", failure ?? ENDED);
  }
}

/** Emits through `@opentelemetry/sdk-logs` into an exporter, within a bound in bytes and with every record counted. */
export function exporterSink(source: ExporterSource, options: OtlpSinkOptions): Sink {
  const resource = resolveResource(options);
  const maxBytes = checkPositive("maxQueueBytes", options.maxQueueBytes) ?? DEFAULT_QUEUE_BYTES;
  const flattens = checkType("flatten", options.flatten, "boolean") ?? false;
  return defineSink("otlp", options, (counters) => new ExporterOutput(source, resource, maxBytes, flattens, counters));
}
