import { configure, type Sink } from "@spanlog/core";
import { isExportTurnedOff, type ManagedSink, managedSinkOf, resourceFromEnv } from "@spanlog/core/internal";
import { otlpSink } from "@spanlog/otlp";
import { FROM_ELSEWHERE } from "@spanlog/otlp/internal";
import type { FoundRecord } from "@spanlog/search";
import { counted, tell } from "../terminal.ts";

export interface OtlpTarget {
  url: string;
  serviceName: string | undefined;
  /** How long the endpoint may take nothing. */
  timeoutMs: number;
}

/** Reading waits while this much is unsent, so the sinks' queues never come near their limit. */
const WINDOW_BYTES = 4 * 2 ** 20;
const WINDOW_RECORDS = 5000;
/** A journal may name any number of services, and each has a sink. */
const MAX_SINKS = 32;
const PLENTY = 2 ** 30;
/** Protobuf decoders stop at 100 nested messages, and each level of a map takes three. */
const MAX_DEPTH = 30;

function logsUrl(text: string): string {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url) throw new Error("--otlp must be an http or https address, such as http://localhost:4318");
  if (url.pathname === "/") url.pathname = "/v1/logs";
  return url.href;
}

/** A sink for each service, and the sum of their accounts. */
class Senders {
  delivered = 0;
  accepted = 0;
  private unflushed = 0;
  private deliveredByClosed = 0;
  private readonly target: OtlpTarget;
  private readonly sinks = new Map<string, Sink>();

  constructor(target: OtlpTarget) {
    this.target = target;
  }

  private sum(measure: (managed: ManagedSink) => number | undefined): number {
    return [...this.sinks.values()].reduce((total, sink) => total + (measure(managedSinkOf(sink)) ?? 0), 0);
  }

  async send(service: string, record: FoundRecord): Promise<void> {
    let sink = this.sinks.get(service);
    if (!sink) {
      if (this.sinks.size >= MAX_SINKS) await this.flush().then(() => this.close());
      const options = {
        url: this.target.url,
        serviceName: service || undefined,
        maxQueueBytes: PLENTY,
        [FROM_ELSEWHERE]: true,
      };
      sink = otlpSink(options);
      this.sinks.set(service, sink);
    }
    this.accepted++;
    this.unflushed++;
    const { traceId, spanId, attributes } = record;
    // A sink takes the ids only as a pair.
    sink.write(traceId && !spanId ? { ...record, attributes: { trace_id: traceId, ...attributes } } : record);
  }

  get isFull(): boolean {
    return this.unflushed >= WINDOW_RECORDS || this.sum(({ writer }) => writer.queuedBytes?.()) >= WINDOW_BYTES;
  }

  /** Waits until nothing is queued. Throws if the endpoint has refused a whole window, or let a whole timeout pass. */
  async flush(): Promise<void> {
    const { timeoutMs } = this.target;
    while (this.unflushed > 0) {
      await Promise.all([...this.sinks.values()].map((sink) => sink.flush?.({ timeoutMs })));
      const before = this.delivered;
      this.count();
      if (this.delivered === before) throw new Error("the endpoint takes no records");
      this.unflushed = this.sum(({ writer }) => writer.queued?.());
    }
  }

  private count(): void {
    this.delivered = this.deliveredByClosed + this.sum(({ stats }) => stats.delivered);
  }

  async close(): Promise<void> {
    await Promise.all([...this.sinks.values()].map((sink) => sink.close?.()));
    this.count();
    this.deliveredByClosed = this.delivered;
    this.sinks.clear();
  }
}

/** Sends the records as they are, no faster than the endpoint takes them. Throws unless it took them all. */
export async function sendAll(batches: AsyncIterable<FoundRecord[]>, target: OtlpTarget): Promise<void> {
  const senders = new Senders({ ...target, url: logsUrl(target.url) });
  if (isExportTurnedOff(true)) throw new Error("OTEL_SDK_DISABLED turns OTLP off; unset it to export");
  // A service's queue limit would drop records here, where waiting costs nothing.
  delete process.env.OTEL_BLRP_MAX_QUEUE_SIZE;
  const isNamed = resourceFromEnv()["service.name"] !== undefined;
  // The writer has already redacted and cut as it saw fit.
  const limits = { attributes: PLENTY, entries: PLENTY, values: PLENTY, stringBytes: PLENTY, recordBytes: PLENTY };
  configure({ redact: false, limits: { ...limits, depth: MAX_DEPTH }, onError: (error) => tell(error.message) });
  let cause: string | undefined;
  try {
    for await (const batch of batches) {
      for (const record of batch) await senders.send(target.serviceName ?? (isNamed ? "" : record.source), record);
      if (senders.isFull) await senders.flush();
    }
    await senders.flush();
  } catch (error) {
    cause = (error as Error).message;
  }
  await senders.close();
  const { delivered, accepted } = senders;
  if (cause === undefined && delivered === accepted) return;
  const account = `${delivered.toLocaleString("en-US")} of the ${counted(accepted, "record")} read were delivered`;
  throw new Error(cause === undefined ? `only ${account}` : `stopped because ${cause}; ${account}`);
}
