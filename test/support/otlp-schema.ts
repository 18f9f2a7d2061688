// Decodes OTLP with the official generated classes, so that no test trusts spanlog to read its own output.
import { createRequire } from "node:module";

const { proto } = createRequire(import.meta.url)("otlp-schema/build/src/generated/root.js").opentelemetry;

export const schema = {
  logs: proto.collector.logs.v1.ExportLogsServiceRequest,
  traces: proto.collector.trace.v1.ExportTraceServiceRequest,
  metrics: proto.collector.metrics.v1.ExportMetricsServiceRequest,
  logsResponse: proto.collector.logs.v1.ExportLogsServiceResponse,
};

/** A request body in the shape of OTLP/JSON, whichever encoding it came in. */
export function decodeRequest(signal, body, contentType) {
  if (contentType?.includes("json")) return JSON.parse(body.toString());
  return schema[signal].toObject(schema[signal].decode(body), { longs: String });
}

/** An AnyValue as a JavaScript value. An integer beyond 2^53 is a bigint. */
export function plainValue(any = {}) {
  if ("intValue" in any)
    return Number.isSafeInteger(Number(any.intValue)) ? Number(any.intValue) : BigInt(any.intValue);
  if ("arrayValue" in any) return (any.arrayValue.values ?? []).map((value) => plainValue(value));
  if ("kvlistValue" in any) return plainAttributes(any.kvlistValue.values);
  if ("bytesValue" in any) return new Uint8Array(Buffer.from(any.bytesValue, "base64"));
  return any.stringValue ?? any.boolValue ?? any.doubleValue ?? null;
}

export function plainAttributes(pairs = []) {
  const attributes = Object.fromEntries(pairs.map(({ key, value }) => [key, plainValue(value)]));
  if (Object.keys(attributes).length !== pairs.length) throw new Error("OTLP keys must be unique");
  if ("" in attributes) throw new Error("OTLP keys must not be empty");
  return attributes;
}

const hex = (id) => (typeof id === "string" ? id : Buffer.from(id ?? []).toString("hex")) || undefined;

function flatten(resources = [], scopesKey, itemsKey, describe) {
  return resources.flatMap((group) => {
    const resource = plainAttributes(group.resource?.attributes);
    return (group[scopesKey] ?? []).flatMap((scoped) =>
      (scoped[itemsKey] ?? []).map((raw) => ({ resource, scope: scoped.scope?.name ?? "", raw, ...describe(raw) })),
    );
  });
}

/** One flat object a log record. `raw` keeps the wire types. */
export const logsOf = (request) =>
  flatten(request.resourceLogs, "scopeLogs", "logRecords", (raw) => ({
    body: plainValue(raw.body),
    severity: raw.severityNumber,
    level: raw.severityText,
    event: raw.eventName || undefined,
    traceId: hex(raw.traceId),
    spanId: hex(raw.spanId),
    flags: raw.flags,
    attributes: plainAttributes(raw.attributes),
  }));

export const spansOf = (request) =>
  flatten(request.resourceSpans, "scopeSpans", "spans", (raw) => ({
    name: raw.name,
    traceId: hex(raw.traceId),
    spanId: hex(raw.spanId),
    parentSpanId: hex(raw.parentSpanId),
    attributes: plainAttributes(raw.attributes),
    events: (raw.events ?? []).map((event) => ({ name: event.name, attributes: plainAttributes(event.attributes) })),
  }));

export const metricsOf = (request) =>
  flatten(request.resourceMetrics, "scopeMetrics", "metrics", (raw) => ({
    name: raw.name,
    unit: raw.unit,
    points: ((raw.sum ?? raw.gauge ?? raw.histogram)?.dataPoints ?? []).map((point) => ({
      value: Number(point.asInt ?? point.asDouble ?? point.count),
      attributes: plainAttributes(point.attributes),
    })),
  }));
