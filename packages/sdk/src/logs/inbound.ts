import type { Context } from "@opentelemetry/api";
import { type Filter, getLogger, type Level } from "@spanlog/core";
import {
  activeContext,
  asLogCall,
  defineFilter,
  entryOf,
  FROM_LOGS_API,
  INFO,
  idsOf,
  isInsideLogCall,
  parseLevel,
  reasonOf,
  report,
  viewOf,
} from "@spanlog/core/internal";

/** What a library passes to `emit`, through either package of the Logs API. */
export interface ApiRecord {
  timestamp?: number | Date | readonly [number, number];
  severityNumber?: number;
  severityText?: string;
  body?: unknown;
  attributes?: object;
  eventName?: string;
  exception?: unknown;
  context?: Context;
}

/** Keeps other libraries' records out of a sink. A logger that feeds the Logs API has printed its line already. */
export const ownRecordsOnly = (): Filter =>
  defineFilter({
    run(entry, next) {
      if (!entry.context.getValue(FROM_LOGS_API)) next(entry);
    },
  });

const levelOf = (record: ApiRecord): Level =>
  parseLevel(record.severityNumber) ?? parseLevel(record.severityText) ?? INFO;

function timeOf({ timestamp }: ApiRecord): number {
  if (Array.isArray(timestamp)) return timestamp[0] * 1000 + timestamp[1] / 1e6;
  const ms = Number(timestamp ?? Date.now());
  // The API also takes a reading of `performance.now()`.
  return ms <= performance.now() ? performance.timeOrigin + ms : ms;
}

export function isEnabled(scope: string, record: ApiRecord): boolean {
  const { route } = viewOf(getLogger(scope));
  const { severity } = levelOf(record);
  return route.mayLog(severity) && severity >= route.threshold;
}

function send(scope: string, record: ApiRecord): void {
  const { route } = viewOf(getLogger(scope));
  const { body, exception, eventName } = record;
  const { name: level, severity } = levelOf(record);
  const context = record.context ?? activeContext();
  const isText = typeof body === "string";
  const attributes = {
    ...record.attributes,
    ...(!isText && body !== undefined && { body }),
    ...(exception !== undefined && { error: exception }),
  };
  const message = isText ? body : (eventName ?? "");
  const entry = entryOf({
    time: timeOf(record),
    level,
    severity,
    logger: route.name,
    message,
    attributes: attributes as never,
    event: eventName || undefined,
  });
  route.send({ ...entry, ids: idsOf(context), context: context.setValue(FROM_LOGS_API, true) });
}

/** Logs a record of the Logs API under the logger that its scope names. Never throws. */
export function emit(scope: string, record: ApiRecord): void {
  // From inside a log call it is an echo: a sink gave spanlog's record to a logger that feeds the Logs API.
  if (isInsideLogCall()) return;
  try {
    asLogCall(() => isEnabled(scope, record) && send(scope, record));
  } catch (error) {
    report("logs api", `a record from "${scope}" could not be read: ${reasonOf(error)}`, error);
  }
}
