import { diag } from "@opentelemetry/api";
import {
  after,
  type Cancel,
  type ExitWindow,
  monotonicNow,
  positiveFromEnv,
  reasonOf,
  untraced,
  within,
} from "@spanlog/core/internal";
import { SCOPE } from "@spanlog/otel/internal";
import type { MetricsEncoder, NodePoster, ReplyPoll, ResourceReader, SignalOptions } from "@spanlog/otlp/internal";
import { metricsAsJson, metricsAsProtobuf, protocolOf, shownUrl, signalPoster } from "@spanlog/otlp/internal";
import { prefersDelta } from "../env.ts";
import { SnapshotMeter } from "./snapshot-meter.ts";

const DEFAULT_INTERVAL_MS = 60_000;
/** The last export is worth less than the records before it, and waits less. */
const LAST_EXPORT_MS = 1500;

/**
 * Exports a meter over OTLP: at an interval, on demand, and synchronously at exit. It is silent about a collector that
 * is away, since the sink for records says that already.
 */
export class MetricsExport {
  readonly meter = new SnapshotMeter(prefersDelta());
  private readonly encode: MetricsEncoder;
  private readonly poster: NodePoster;
  private readonly resource: ResourceReader;
  private isWanted: () => boolean = () => false;
  private stopTimer: Cancel | undefined;
  private sending: Promise<void> | undefined;
  /** The values that the collector is known to have. */
  private delivered = "";
  private lastExport: { readonly poll: ReplyPoll; readonly until: number } | undefined;

  constructor(connection: SignalOptions, resource: ResourceReader) {
    const isJson = protocolOf("metrics", connection) === "http/json";
    this.encode = isJson ? metricsAsJson : metricsAsProtobuf;
    this.poster = signalPoster("metrics", connection, isJson ? "application/json" : "application/x-protobuf");
    this.resource = resource;
  }

  /** From now on, exports whenever it is due and `isWanted` agrees. */
  start(isWanted: () => boolean): void {
    this.isWanted = isWanted;
    this.exportEvery(positiveFromEnv("OTEL_METRIC_EXPORT_INTERVAL") ?? DEFAULT_INTERVAL_MS);
  }

  async flush(): Promise<void> {
    await this.sending;
    if (this.hasNews) await this.export();
  }

  /** One step of the export at exit. True once it has ended. */
  drain({ deadline, isOver }: ExitWindow): boolean {
    if (!this.lastExport) {
      if (isOver || !this.hasNews) return true;
      const until = Math.min(deadline, monotonicNow() + LAST_EXPORT_MS);
      this.lastExport = { poll: this.poster.postAtExit(this.collect(), until), until };
    }
    const { poll, until } = this.lastExport;
    if (poll(isOver || monotonicNow() >= until)) this.lastExport = undefined;
    return this.lastExport === undefined;
  }

  async close(): Promise<void> {
    this.stopTimer?.();
    await within(LAST_EXPORT_MS, this.flush());
    this.isWanted = () => false;
    this.poster.close();
  }

  private get hasNews(): boolean {
    return this.isWanted() && this.meter.fingerprint() !== this.delivered;
  }

  private exportEvery(intervalMs: number): void {
    this.stopTimer = after(intervalMs, () => {
      this.exportEvery(intervalMs);
      if (this.isWanted()) void this.export();
    });
  }

  /** Joins the export that is under way, or starts one. Never rejects. */
  private export(): Promise<void> {
    this.sending ??= this.send()
      .catch((error) => this.warn(reasonOf(error)))
      .finally(() => {
        this.sending = undefined;
      });
    return this.sending;
  }

  private collect(): Uint8Array {
    return this.encode(this.resource(), SCOPE, this.meter.collect());
  }

  private async send(): Promise<void> {
    const fingerprint = this.meter.fingerprint();
    const reply = await untraced(() => this.poster.post(this.collect()));
    const status = "status" in reply ? reply.status : 0;
    if (status >= 200 && status < 300) this.delivered = fingerprint;
    else this.warn(status || "no answer");
  }

  private warn(why: string | number): void {
    diag.warn(`spanlog: metrics did not reach ${shownUrl(this.poster.connection.url)} (${why})`);
  }
}
