import { randomBytes } from "node:crypto";
import { resourceFromEnv, type Signal } from "@spanlog/core/internal";
import { messageType } from "@spanlog/viewer";

const NAME = "spanlog doctor";
const INFO = 9;
const INTERNAL = 1;

/** One record, the span that it belongs to, and one point of a gauge. */
export class Samples {
  readonly traceId = randomBytes(16);
  private readonly spanId = randomBytes(8);
  private readonly time = `${Date.now()}000000`;
  private readonly resource = { "service.name": "spanlog-doctor", ...resourceFromEnv() };

  /** Where to look for them in a backend. */
  get whereabouts(): string {
    return `"${NAME}" of the service ${this.resource["service.name"]}, in trace ${this.traceId.toString("hex")}`;
  }

  /** The body of a signal's export request. */
  request(signal: Signal, isJson: boolean): Uint8Array {
    // OTLP's JSON has ids in hexadecimal.
    const message = this.message(signal, (id) => (isJson ? id.toString("hex") : id));
    const type = messageType(signal);
    return isJson ? Buffer.from(JSON.stringify(message)) : type.encode(type.fromObject(message)).finish();
  }

  private message(signal: Signal, written: (id: Buffer) => unknown): object {
    const { time } = this;
    const attributes = Object.entries(this.resource).map(([key, stringValue]) => ({ key, value: { stringValue } }));
    const [resource, scope] = [{ attributes }, { name: "spanlog" }];
    const ids = { traceId: written(this.traceId), spanId: written(this.spanId) };
    if (signal === "logs") {
      const record = { ...ids, timeUnixNano: time, severityNumber: INFO, severityText: "INFO", flags: 1 };
      const logRecords = [{ ...record, body: { stringValue: NAME } }];
      return { resourceLogs: [{ resource, scopeLogs: [{ scope, logRecords }] }] };
    }
    if (signal === "traces") {
      const spans = [{ ...ids, name: NAME, kind: INTERNAL, startTimeUnixNano: time, endTimeUnixNano: time }];
      return { resourceSpans: [{ resource, scopeSpans: [{ scope, spans }] }] };
    }
    const metrics = [{ name: "spanlog.doctor", gauge: { dataPoints: [{ timeUnixNano: time, asDouble: 1 }] } }];
    return { resourceMetrics: [{ resource, scopeMetrics: [{ scope, metrics }] }] };
  }
}
