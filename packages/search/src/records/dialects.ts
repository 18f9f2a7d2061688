// What each logger calls a record's fields. To read another logger, add a row, and its real output to the fixtures.

import type { LogAttributes } from "@spanlog/core";
import { isMap } from "@spanlog/core/internal";
import type { Dialect, Ids, Keys } from "./dialect.ts";
import { isText } from "./draft.ts";
import type { Fields } from "./fields.ts";
import { FORMAT_1_KEYS } from "./json-line.ts";
import { GOOGLE_CLOUD, PINO, PYTHON, SLOG, SYSLOG, WINSTON } from "./levels.ts";

const GOOGLE = "logging.googleapis.com/";
export const GOOGLE_LINE = `${GOOGLE}sourceLocation.line`;
const OWN_IDS: Ids = { trace: ["trace_id"], span: ["span_id"], flags: ["trace_flags"] };

/** As OpenTelemetry's instrumentations, and people by hand, add them to other loggers' lines. */
export const COMMON_IDS: Ids = {
  trace: ["trace_id", "traceId", "traceID", "TraceId", "traceid", "trace.id", "otelTraceID", `${GOOGLE}trace`, "trace"],
  span: ["span_id", "spanId", "spanID", "SpanId", "spanid", "span.id", "otelSpanID", `${GOOGLE}spanId`],
  flags: ["trace_flags", "traceFlags", "otelTraceSampled", `${GOOGLE}trace_sampled`, "traceSampled"],
};

const GOOGLE_SEVERITY = /^(DEFAULT|DEBUG|INFO|NOTICE|WARNING|ERROR|CRITICAL|ALERT|EMERGENCY)$/;
const GOOGLE_PAYLOADS = ["jsonPayload", "textPayload", "protoPayload", "httpRequest"];
const ECS_REQUEST_KEYS = [
  ...["http.request.method", "http.response.status_code", "http.version", "event.duration", "client.address"],
  ...["url.scheme", "url.domain", "url.port", "url.path", "url.query", "user_agent.original"],
];
const MARKS_OF_OTHERS = ["msg", "err", "name", "timestamp"];

const beginsWith = (line: Fields, ...keys: string[]): boolean => keys.every((key, index) => line.keys[index] === key);
const comesBefore = (line: Fields, first: string, second: string): boolean =>
  line.has(first) && line.keys.indexOf(first) < line.keys.indexOf(second);

function isFormat1(line: Fields): boolean {
  if (!["time", "level", "message"].every((key) => isText(line.get(key)))) return false;
  if (line.keys.every((key) => FORMAT_1_KEYS.has(key ?? ""))) return true;
  // A log shipper or a later release may add a field.
  if (isMap(line.get("attributes")) && !line.has("msg") && (line.keys[0] === "time" || !line.has("timestamp")))
    return true;
  return beginsWith(line, "time", "level") && !MARKS_OF_OTHERS.some((key) => line.has(key));
}

/** pino writes its name straight after the host's; a `name` anywhere else is the user's. */
function pinoLogger(line: Fields): Keys {
  const host = line.keys.indexOf("hostname");
  if (host < 0) return ["logger", "name"];
  return line.keys[host + 1] === "name" || comesBefore(line, "name", "hostname") ? ["name", "logger"] : ["logger"];
}

/** slog and zap let their time be renamed, but always write it first or beside the level, before any attribute. */
const leadingTimeOr =
  (...others: string[]) =>
  (line: Fields): Keys => {
    const key = ["timestamp", "ts"].find((name) => beginsWith(line, name, "level") || beginsWith(line, "level", name));
    return key ? [key, ...others] : others;
  };

const errorMapOf = ({ error, err }: LogAttributes): LogAttributes | undefined => [error, err].find(isMap);

/** The field that repeats the message of an `error` or `err` which was not an Error, if there is one. */
const errorText = (line: Fields, error: LogAttributes | undefined, message: string): Keys =>
  error && error.message === line.get(message) ? [message] : [];

/** `ecsFormat` repeats some attributes in the schema's own fields. */
function ecsCopies(line: Fields): Keys {
  const attributes = line.get("attributes");
  if (!isMap(attributes)) return [];
  const error = errorMapOf(attributes);
  const wasThrown = line.has("error.stack_trace") || line.get("error.type") !== attributes["error.type"];
  const request = attributes["http.request.method"] === undefined ? [] : ECS_REQUEST_KEYS;
  return [
    ...request,
    ...(error ? ["error.code"] : []),
    ...(wasThrown ? [] : ["error.type", ...errorText(line, error, "error.message")]),
  ];
}

/** So does `gcpFormat`. */
function gcpCopies(line: Fields): Keys {
  const attributes = line.get("attributes");
  if (!isMap(attributes)) return [];
  return [
    ...(attributes["http.request.method"] === undefined ? [] : ["httpRequest"]),
    ...(line.has("exception_type") ? [] : errorText(line, errorMapOf(attributes), "exception_message")),
  ];
}

const elastic = {
  ...{ time: ["@timestamp"], level: ["log.level", "level"], message: ["message"], logger: ["log.logger"] },
  ...{ event: ["event.action"], tags: ["tags"], attributes: "attributes", error: ["error"] },
  dotted: ["log", "ecs", "trace", "span"],
  version: "ecs.version",
  ids: { trace: ["trace.id", "trace_id"], span: ["span.id", "span_id"], flags: ["trace_flags"] },
  renames: {
    "error.type": "exception.type",
    "error.message": "exception.message",
    "error.stack_trace": "exception.stacktrace",
    "log.origin.file.name": "code.file.path",
    "log.origin.file.line": "code.line.number",
    "log.origin.function": "code.function.name",
  },
} satisfies Partial<Dialect>;

const google = {
  scale: GOOGLE_CLOUD,
  dropped: ["dropped_attributes"],
  resource: { "serviceContext.service": "service.name", "serviceContext.version": "service.version" },
  copies: gcpCopies,
  logger: ["logger"],
  event: ["event"],
  tags: ["tags"],
  attributes: "attributes",
  renames: {
    exception_type: "exception.type",
    exception_message: "exception.message",
    stack_trace: "exception.stacktrace",
    [`${GOOGLE}sourceLocation.file`]: "code.file.path",
    [GOOGLE_LINE]: "code.line.number",
    [`${GOOGLE}sourceLocation.function`]: "code.function.name",
  },
} satisfies Partial<Dialect>;

/** Tried in this order. */
const JSON_DIALECTS = {
  spanlog: {
    wrote: isFormat1,
    ...{ time: ["time"], level: ["level"], severity: ["severity"], message: ["message"], logger: ["logger"] },
    ...{ event: ["event"], tags: ["tags"], dropped: ["dropped_attributes"], attributes: "attributes", ids: OWN_IDS },
  },
  bunyan: {
    wrote: (line) => line.get("v") === 0 && isText(line.get("time")) && typeof line.get("level") === "number",
    ...{ time: ["time"], level: ["level"], message: ["msg"], logger: ["name"], error: ["err"] },
  },
  pino: {
    wrote: (line) => beginsWith(line, "level", "time") || beginsWith(line, "severity", "level", "time"),
    ...{ time: ["time"], level: ["level"], message: ["msg", "message"], endsWithMessage: true },
    ...{ logger: pinoLogger, error: ["err"] },
  },
  zap: {
    wrote: (line) => beginsWith(line, "level", "ts"),
    ...{ time: ["ts"], level: ["level"], message: ["msg", "message"] },
    logger: (line) => (comesBefore(line, "msg", "logger") ? [] : ["logger"]),
    renames: { stacktrace: "exception.stacktrace" },
  },
  "zap, set up for development": {
    wrote: (line) => beginsWith(line, "L", "T"),
    ...{ time: ["T"], level: ["L"], message: ["M"], logger: ["N"] },
    renames: { C: "caller", S: "exception.stacktrace" },
  },
  slog: {
    wrote: (line) => beginsWith(line, "time", "level", "msg") || beginsWith(line, "time", "level", "source", "msg"),
    ...{ time: ["time"], level: ["level"], message: ["msg"], logger: ["logger"], error: ["err"] },
    scale: { numbers: (level) => PINO.numbers?.(level) ?? SLOG.numbers?.(level) },
  },
  "spanlog's ecs": {
    wrote: (line) =>
      beginsWith(line, "@timestamp", "log.level", "message", "ecs.version") && /^8/.test(`${line.get("ecs.version")}`),
    ...elastic,
    dropped: ["dropped_attributes"],
    resource: {
      "service.name": "service.name",
      "service.version": "service.version",
      "service.environment": "deployment.environment.name",
      "service.node.name": "service.instance.id",
    },
    copies: ecsCopies,
  },
  "Elastic Common Schema": {
    wrote: (line) => line.has("@timestamp") && (line.has("log.level") || isMap(line.get("ecs"))),
    ...elastic,
  },
  "Google Cloud Logging, as gcloud prints it": {
    wrote: (line) => (line.has("insertId") || line.has("logName")) && GOOGLE_PAYLOADS.some((key) => line.has(key)),
    ...google,
    ...{ time: ["timestamp"], level: ["level", "severity"], message: ["textPayload", "message", "msg"] },
    ...{ nested: ["jsonPayload"], dotted: ["serviceContext"], error: ["err"] },
  },
  "Google Cloud Logging": {
    wrote: (line) =>
      GOOGLE_SEVERITY.test(isText(line.get("severity")) ? (line.get("severity") as string) : "") &&
      (!line.has("level") || beginsWith(line, "time", "severity")),
    ...google,
    ...{ time: ["time", "timestamp"], level: ["severity"], message: ["message", "msg"] },
    dotted: [`${GOOGLE}sourceLocation`, "serviceContext"],
    ids: COMMON_IDS,
  },
  LogTape: {
    wrote: (line) => beginsWith(line, "@timestamp", "level", "message", "logger"),
    ...{ time: ["@timestamp"], level: ["level"], message: ["message"], logger: ["logger"] },
    ...{ attributes: "properties", error: ["error"] },
  },
  "python-json-logger": {
    wrote: (line) =>
      isText(line.get("levelname")) &&
      !comesBefore(line, "level", "levelname") &&
      (line.has("message") || !line.has("event")),
    ...{ time: ["asctime", "timestamp", "created"], level: ["levelname"], scale: PYTHON },
    ...{ message: ["message"], logger: ["name"], renames: { exc_info: "exception.stacktrace" } },
  },
  structlog: {
    wrote: (line) =>
      isText(line.get("event")) && !comesBefore(line, "level", "message") && !comesBefore(line, "level", "msg"),
    ...{ time: ["timestamp", "time"], level: ["level", "log_level"], scale: PYTHON, message: ["event"] },
    logger: ["logger", "logger_name"],
    renames: { exception: "exception.stacktrace" },
  },
  winston: {
    wrote: (line) => line.has("@message") || (isText(line.get("level")) && comesBefore(line, "level", "message")),
    ...{ time: leadingTimeOr("timestamp", "@timestamp", "time", "ts"), level: ["level"], scale: WINSTON },
    ...{ message: ["@message", "message"], logger: ["logger", "label"], nested: ["@fields"], error: ["err", "error"] },
    renames: { stack: "exception.stacktrace" },
  },
  GELF: {
    wrote: (line) => line.has("short_message"),
    ...{ time: ["timestamp"], level: ["level"], scale: SYSLOG, message: ["short_message"], logger: ["_logger"] },
  },
} satisfies Record<string, Dialect>;

/** The names in common use, for a logger that has no row or was set up otherwise. */
const ANY_OTHER: Dialect = {
  wrote: () => true,
  time: leadingTimeOr("time", "timestamp", "@timestamp", "ts", "datetime"),
  level: ["level", "level_name", "lvl", "severity"],
  message: ["msg", "message"],
  logger: (line) => (typeof line.get("level") === "number" ? pinoLogger(line) : ["logger", "logger_name"]),
  error: ["err"],
};

/** `key=value` pairs, as spanlog, slog and logrus write them. */
export const LOGFMT: Dialect = {
  ...ANY_OTHER,
  message: ["msg", "message", "event"],
  logger: ["logger"],
  event: ["event"],
  tags: ["tags"],
  error: [],
  // `logfmtFormat` keeps an attribute that is named like a field apart in this way.
  renames: Object.fromEntries(
    "time level logger msg trace_id span_id trace_flags event tags".split(" ").map((key) => [`attributes.${key}`, key]),
  ),
};

const ROWS: Dialect[] = Object.values(JSON_DIALECTS);

/** The dialect of a JSON line. */
export const dialectOf = (line: Fields): Dialect => ROWS.find((row) => row.wrote(line)) ?? ANY_OTHER;

/** The attribute names that a record may have although its line does not. */
export const RENAMED_KEYS = ROWS.flatMap((row) => Object.values(row.renames ?? {}));
