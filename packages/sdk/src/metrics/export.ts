import { type Attributes, diag } from "@opentelemetry/api";
import type { MetricReader, ResourceMetrics } from "@opentelemetry/sdk-metrics";
import { type ExitWindow, monotonicNow, positiveFromEnv, reportOnce, untraced, within } from "@spanlog/core/internal";
import { SCOPE } from "@spanlog/otel/internal";
import type { SignalOptions } from "@spanlog/otlp/internal";
import { type NodePoster, protocolOf, type ReplyPoll, shownUrl, signalPoster } from "@spanlog/otlp/internal";
import { prefersDelta } from "../env.ts";
import { load, type Packages } from "../load.ts";
import { SnapshotMeter } from "./snapshot-meter.ts";

const PACKAGES = {
  "@opentelemetry/otlp-transformer": () => import("@opentelemetry/otlp-transformer"),
  "@opentelemetry/resources": () => import("@opentelemetry/resources"),
  "@opentelemetry/sdk-metrics": () => import("@opentelemetry/sdk-metrics"),
};

/** The last export is worth less than the records before it, and waits less. */
const LAST_EXPORT_MS = 1500;

const done = async (): Promise<void> => {};

/** The loaded SDK, set up for one meter. */
interface Machinery {
  readonly reader: MetricReader;
  collect(): ResourceMetrics;
  serialize(metrics: ResourceMetrics): Uint8Array | undefined;
}

/**
 * Exports a meter over OTLP: at the SDK reader's intervals, on demand, and synchronously at exit. It is silent about
 * a collector that is away, since the sink for records says that already.
 */
export class MetricsExport {
  readonly meter = new SnapshotMeter(prefersDelta());
  private readonly isJson: boolean;
  private readonly poster: NodePoster;
  private isWanted: () => boolean = () => false;
  private loading: Promise<void> | undefined;
  private machinery: Machinery | undefined;
  /** The values that the collector is known to have. */
  private delivered = "";
  private lastExport: { readonly poll: ReplyPoll; readonly until: number } | undefined;

  constructor(connection: SignalOptions) {
    this.isJson = protocolOf("metrics", connection) === "http/json";
    this.poster = signalPoster("metrics", connection, this.isJson ? "application/json" : "application/x-protobuf");
  }

  /** From now on, exports whenever it is due and `isWanted` agrees. */
  start(resource: () => Attributes, isWanted: () => boolean): void {
    this.isWanted = isWanted;
    this.loading = load(
      PACKAGES,
      (packages) => this.assemble(packages, resource),
      (explanation) => reportOnce(`metrics are not exported: ${explanation}`),
    );
  }

  async flush(): Promise<void> {
    await this.loading;
    if (this.hasNews) await this.machinery?.reader.forceFlush();
  }

  /** One step of the export at exit. True once it has ended. */
  drain({ deadline, isOver }: ExitWindow): boolean {
    if (!this.lastExport) {
      const body = this.hasNews && !isOver ? this.machinery?.serialize(this.machinery.collect()) : undefined;
      if (!body) return true;
      const until = Math.min(deadline, monotonicNow() + LAST_EXPORT_MS);
      this.lastExport = { poll: this.poster.postAtExit(body, until), until };
    }
    const { poll, until } = this.lastExport;
    if (poll(isOver || monotonicNow() >= until)) this.lastExport = undefined;
    return this.lastExport === undefined;
  }

  async close(): Promise<void> {
    await within(LAST_EXPORT_MS, this.flush());
    this.isWanted = () => false;
    this.poster.close();
    await this.loading;
    await this.machinery?.reader.shutdown();
  }

  private get hasNews(): boolean {
    return this.isWanted() && this.meter.fingerprint() !== this.delivered;
  }

  private assemble(packages: Packages<typeof PACKAGES>, attributes: () => Attributes): void {
    const sdk = packages["@opentelemetry/sdk-metrics"];
    const { JsonMetricsSerializer, ProtobufMetricsSerializer } = packages["@opentelemetry/otlp-transformer"];
    const serializer = this.isJson ? JsonMetricsSerializer : ProtobufMetricsSerializer;
    const { resourceFromAttributes } = packages["@opentelemetry/resources"];
    const resource = resourceFromAttributes({});
    let collected = "";
    const collect = (): ResourceMetrics => {
      if (!this.isWanted()) return { resource, scopeMetrics: [] };
      collected = this.meter.fingerprint();
      return { resource, scopeMetrics: [{ scope: { name: SCOPE }, metrics: this.meter.collect(sdk) }] };
    };
    const serialize = (metrics: ResourceMetrics) =>
      serializer.serializeRequest({ ...metrics, resource: resourceFromAttributes(attributes()) });
    const reader = new sdk.PeriodicExportingMetricReader({
      exportIntervalMillis: positiveFromEnv("OTEL_METRIC_EXPORT_INTERVAL"),
      metricProducers: [{ collect: async () => ({ resourceMetrics: collect(), errors: [] }) }],
      exporter: {
        export: (metrics, callback) => void this.send(serialize(metrics), collected).then(() => callback({ code: 0 })),
        forceFlush: done,
        shutdown: done,
      },
    });
    // A reader works only inside a provider. This one is not registered, so the application can register its own.
    new sdk.MeterProvider({ resource, readers: [reader] });
    this.machinery = { reader, collect, serialize };
  }

  private async send(body: Uint8Array | undefined, fingerprint: string): Promise<void> {
    const reply = body && (await untraced(() => this.poster.post(body)));
    const status = reply && "status" in reply ? reply.status : 0;
    if (status >= 200 && status < 300) this.delivered = fingerprint;
    else diag.warn(`spanlog: metrics did not reach ${shownUrl(this.poster.connection.url)} (${status || "no answer"})`);
  }
}
