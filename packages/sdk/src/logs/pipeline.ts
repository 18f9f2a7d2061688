import type { Attributes } from "@opentelemetry/api";
import type { LogRecordExporter, ReadableLogRecord } from "@opentelemetry/sdk-logs";
import type { Entry, SinkCounters } from "@spanlog/core/internal";
import {
  after,
  meters,
  monotonicNow,
  positiveFromEnv,
  reasonOf,
  timeoutFromEnv,
  wholeFromEnv,
} from "@spanlog/core/internal";
import { Emitter } from "@spanlog/otel/internal";
import type { Packages } from "../load.ts";
import type { LogExporterLike } from "./options.ts";

export const PIPELINE_PACKAGES = {
  "@opentelemetry/resources": () => import("@opentelemetry/resources"),
  "@opentelemetry/sdk-logs": () => import("@opentelemetry/sdk-logs"),
};

export type PipelinePackages = Packages<typeof PIPELINE_PACKAGES>;

/** Roughly what the SDK's objects for one record take beside its data. */
const RECORD_OVERHEAD = 512;
const SUCCESS = 0;

export const weightOf = (entry: Entry): number => entry.size + RECORD_OVERHEAD;

const done = async (): Promise<void> => {};

/** The SDK's provider and batch processor over one exporter, with each record followed to its end. */
export class Pipeline {
  /** The records that are neither delivered nor dropped, with their weights. */
  readonly pending = new Map<ReadableLogRecord, number>();
  bytes = 0;
  private readonly counters: SinkCounters;
  private readonly exporter: LogExporterLike;
  private readonly emitter: Emitter;
  private readonly processor: { forceFlush(): Promise<void> };
  private readonly timeoutMs = timeoutFromEnv("OTEL_BLRP_EXPORT_TIMEOUT") ?? 30_000;
  private flushing: Promise<void> = Promise.resolve();
  private nextWeight = 0;

  constructor(packages: PipelinePackages, exporter: LogExporterLike, resource: object, counters: SinkCounters) {
    const { BatchLogRecordProcessor, LoggerProvider } = packages["@opentelemetry/sdk-logs"];
    this.counters = counters;
    this.exporter = exporter;
    const processor = new BatchLogRecordProcessor({
      exporter: { export: (...batch) => this.export(...batch), forceFlush: done, shutdown: done },
      // The sink bounds the queue itself, because the processor would drop records without a word.
      maxQueueSize: Infinity,
      maxExportBatchSize: positiveFromEnv("OTEL_BLRP_MAX_EXPORT_BATCH_SIZE"),
      scheduledDelayMillis: wholeFromEnv("OTEL_BLRP_SCHEDULE_DELAY"),
      exportTimeoutMillis: this.timeoutMs + 1000,
    });
    const follower = { onEmit: (record: ReadableLogRecord) => this.follow(record), forceFlush: done, shutdown: done };
    const provider = new LoggerProvider({
      resource: packages["@opentelemetry/resources"].resourceFromAttributes(resource as Attributes),
      logRecordLimits: { attributeCountLimit: Infinity },
      processors: [follower, processor],
    });
    // Required as CommonJS, an SDK that is newer than the api loads, and throws only here.
    provider.getLogger("spanlog").enabled({ severityNumber: 9 });
    this.processor = processor;
    this.emitter = new Emitter(provider);
  }

  emit(entry: Entry): void {
    this.nextWeight = weightOf(entry);
    this.emitter.emit(entry);
  }

  flush(): Promise<void> {
    // The processor returns at once from a flush that overlaps another, so they take turns.
    this.flushing = this.flushing.then(() => (this.pending.size > 0 ? this.processor.forceFlush() : undefined));
    return this.flushing;
  }

  /** Takes records off the books, and says how many of them were still on. */
  settle(records: Iterable<ReadableLogRecord>): number {
    const before = this.pending.size;
    for (const record of records) {
      this.bytes -= this.pending.get(record) ?? 0;
      this.pending.delete(record);
    }
    return before - this.pending.size;
  }

  private follow(record: ReadableLogRecord): void {
    this.pending.set(record, this.nextWeight);
    this.bytes += this.nextWeight;
  }

  private export(...[batch, callback]: Parameters<LogRecordExporter["export"]>): void {
    const records = batch.filter((record) => this.pending.has(record));
    const startedAt = monotonicNow();
    const finish = (succeeded: boolean, error?: unknown): void => {
      cancel();
      // The counters tells of a failure, so the SDK need not.
      callback({ code: SUCCESS });
      const count = this.settle(records);
      if (count === 0) return;
      if (succeeded) this.counters.delivered += count;
      else this.counters.drop("export_failed", count, `the exporter failed: ${reasonOf(error ?? "no reason")}`, error);
      for (const meter of meters) meter.exportEnded(this.counters.name, (monotonicNow() - startedAt) / 1000, succeeded);
    };
    const cancel = after(this.timeoutMs, () => finish(false, `no answer within ${this.timeoutMs} ms`));
    try {
      if (records.length === 0) finish(true);
      else this.exporter.export(records, ({ code, error }) => finish(code === SUCCESS, error));
    } catch (error) {
      finish(false, error);
    }
  }
}
