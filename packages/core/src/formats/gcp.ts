import { readEnv } from "../base/host.ts";
import { checkKeys, checkType } from "../base/options.ts";
import { defineFormat, type Format } from "./format.ts";
import { limitLines } from "./line-limit.ts";
import { safeJson } from "./parts.ts";
import { type HttpRequest, requestOf, separate } from "./schema-fields.ts";
import { serviceReader } from "./service.ts";

/** Cloud Logging's severities, each with the lowest of OpenTelemetry's that it stands for. Fatal is not an emergency. */
const SEVERITIES = /* @__PURE__ */ Object.entries({
  CRITICAL: 18,
  ERROR: 17,
  WARNING: 13,
  NOTICE: 10,
  INFO: 9,
  DEBUG: 0,
});

/** An entry may take about 256 KB, with what the platform adds and in an encoding of its own. */
const MAX_LINE_BYTES = 200_000;

function urlOf({ scheme, host, port, path, query }: HttpRequest): string | undefined {
  if (path === undefined) return undefined;
  const authority = `${host?.includes(":") ? `[${host}]` : host}${port ? `:${port}` : ""}`;
  return `${scheme && host ? `${scheme}://${authority}` : ""}${path}${query ? `?${query}` : ""}`;
}

const httpRequest = (request: HttpRequest): object => ({
  requestMethod: request.method,
  requestUrl: urlOf(request),
  status: request.status,
  latency: request.durationMs === undefined ? undefined : `${(request.durationMs / 1000).toFixed(6)}s`,
  userAgent: request.userAgent,
  remoteIp: request.client,
  protocol: request.version && `HTTP/${request.version}`,
});

/**
 * JSON lines for Google Cloud Logging, linked to Cloud Trace, and shortened to fit an entry. `projectId` defaults to
 * `GOOGLE_CLOUD_PROJECT`, and `serviceName` to that of `start()`, or `OTEL_SERVICE_NAME`.
 */
export function gcpFormat(options: { projectId?: string; serviceName?: string } = {}): Format {
  checkKeys("the options of gcpFormat", options, ["projectId", "serviceName"]);
  const projectId = checkType("projectId", options.projectId, "string") ?? readEnv("GOOGLE_CLOUD_PROJECT");
  const currentService = serviceReader(checkType("serviceName", options.serviceName, "string"));
  const format = defineFormat((record) => {
    const { error, source, attributes } = separate(record.attributes);
    const request = requestOf(record.attributes);
    const { name, version } = currentService();
    const { traceId } = record;
    return safeJson({
      time: new Date(record.time).toISOString(),
      severity: SEVERITIES.find(([, lowest]) => record.severity >= lowest)?.[0],
      message: record.message,
      "logging.googleapis.com/trace": traceId && projectId ? `projects/${projectId}/traces/${traceId}` : traceId,
      "logging.googleapis.com/spanId": record.spanId,
      "logging.googleapis.com/trace_sampled": traceId && ((record.traceFlags ?? 0) & 1) === 1,
      "logging.googleapis.com/sourceLocation": source && { ...source, line: source.line?.toString() },
      serviceContext: name ? { service: name, version } : undefined,
      httpRequest: request && httpRequest(request),
      logger: record.logger || undefined,
      event: record.event,
      tags: record.tags,
      exception_type: error.type,
      exception_message: error.message,
      stack_trace: error.stack,
      attributes,
      dropped_attributes: record.droppedAttributes,
    });
  });
  return limitLines(format, MAX_LINE_BYTES);
}
