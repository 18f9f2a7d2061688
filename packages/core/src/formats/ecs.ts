import { checkKeys, checkType } from "../base/options.ts";
import { defineFormat, type Format } from "./format.ts";
import { safeJson } from "./parts.ts";
import { errorTypeOf, type HttpRequest, requestIdOf, requestOf, separate } from "./schema-fields.ts";
import { serviceReader } from "./service.ts";

const requestFields = (request: HttpRequest): object => ({
  "http.request.method": request.method,
  "http.response.status_code": request.status,
  "http.version": request.version,
  "event.duration": request.durationMs && Math.round(request.durationMs * 1e6),
  "url.scheme": request.scheme,
  "url.domain": request.host,
  "url.port": request.port,
  "url.path": request.path,
  "url.query": request.query,
  "client.address": request.client,
  "user_agent.original": request.userAgent,
});

/** JSON lines in the Elastic Common Schema. `serviceName` defaults to that of `start()`, or `OTEL_SERVICE_NAME`. */
export function ecsFormat(options: { serviceName?: string } = {}): Format {
  checkKeys("the options of ecsFormat", options, ["serviceName"]);
  const currentService = serviceReader(checkType("serviceName", options.serviceName, "string"));
  return defineFormat((record) => {
    const { error, source, attributes } = separate(record.attributes);
    const request = requestOf(record.attributes);
    const service = currentService();
    return safeJson({
      "@timestamp": new Date(record.time).toISOString(),
      "log.level": record.level,
      message: record.message,
      "ecs.version": "8.11.0",
      "service.name": service.name,
      "service.version": service.version,
      "service.environment": service.environment,
      "service.node.name": service.instance,
      "log.logger": record.logger || undefined,
      "trace.id": record.traceId,
      "span.id": record.spanId,
      "event.action": record.event,
      tags: record.tags,
      "http.request.id": requestIdOf(record.attributes),
      ...(request && requestFields(request)),
      "error.type": error.type ?? errorTypeOf(record.attributes),
      "error.message": error.message,
      "error.code": error.code,
      "error.stack_trace": error.stack,
      "log.origin.file.name": source?.file,
      "log.origin.file.line": source?.line,
      "log.origin.function": source?.function,
      attributes,
      dropped_attributes: record.droppedAttributes,
    });
  });
}
