import { readEnv } from "../base/host.ts";
import { checkKeys, checkType } from "../base/options.ts";
import type { LogRecord } from "../record/record.ts";
import type { LogAttributes } from "../values/value.ts";
import { defineFormat, type Format } from "./format.ts";
import { safeJson } from "./parts.ts";

/** Takes out the attributes that a schema has fields of its own for. The rest stay apart, where they can forge none. */
function separate(record: LogRecord) {
  const {
    "exception.type": type,
    "exception.message": message,
    "exception.stacktrace": stack,
    "code.file.path": file,
    "code.line.number": line,
    "code.function.name": functionName,
    ...rest
  } = record.attributes;
  const attributes: LogAttributes | undefined = Object.keys(rest).length > 0 ? rest : undefined;
  return { type, message, stack, file, line, functionName, attributes };
}

/** JSON lines in the Elastic Common Schema. `serviceName` defaults to `OTEL_SERVICE_NAME`. */
export function ecsFormat(options: { serviceName?: string } = {}): Format {
  checkKeys("the options of ecsFormat", options, ["serviceName"]);
  const serviceName = checkType("serviceName", options.serviceName, "string") ?? readEnv("OTEL_SERVICE_NAME");
  return defineFormat((record) => {
    const { type, message, stack, file, line, functionName, attributes } = separate(record);
    return safeJson({
      "@timestamp": new Date(record.time).toISOString(),
      "log.level": record.level,
      message: record.message,
      "ecs.version": "8.11.0",
      "service.name": serviceName,
      "log.logger": record.logger || undefined,
      "trace.id": record.traceId,
      "span.id": record.spanId,
      "event.action": record.event,
      tags: record.tags,
      "error.type": type,
      "error.message": message,
      "error.stack_trace": stack,
      "log.origin.file.name": file,
      "log.origin.file.line": line,
      "log.origin.function": functionName,
      attributes,
    });
  });
}

/** Cloud Logging's severities, each with the lowest of OpenTelemetry's that it stands for. Fatal is not an emergency. */
const GCP_SEVERITIES = Object.entries({ CRITICAL: 18, ERROR: 17, WARNING: 13, NOTICE: 10, INFO: 9, DEBUG: 0 });

/** JSON lines for Google Cloud Logging, linked to Cloud Trace. `projectId` defaults to `GOOGLE_CLOUD_PROJECT`. */
export function gcpFormat(options: { projectId?: string } = {}): Format {
  checkKeys("the options of gcpFormat", options, ["projectId"]);
  const projectId = checkType("projectId", options.projectId, "string") ?? readEnv("GOOGLE_CLOUD_PROJECT");
  return defineFormat((record) => {
    const { type, message, stack, file, line, functionName, attributes } = separate(record);
    const { traceId } = record;
    return safeJson({
      time: new Date(record.time).toISOString(),
      severity: GCP_SEVERITIES.find(([, lowest]) => record.severity >= lowest)?.[0],
      message: record.message,
      "logging.googleapis.com/trace": traceId && projectId ? `projects/${projectId}/traces/${traceId}` : traceId,
      "logging.googleapis.com/spanId": record.spanId,
      "logging.googleapis.com/trace_sampled": traceId && ((record.traceFlags ?? 0) & 1) === 1,
      "logging.googleapis.com/sourceLocation": file && { file, line: String(line), function: functionName },
      logger: record.logger || undefined,
      event: record.event,
      tags: record.tags,
      exception_type: type,
      exception_message: message,
      stack_trace: stack,
      attributes,
    });
  });
}
