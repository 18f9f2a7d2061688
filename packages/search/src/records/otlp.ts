import type { LogAttributes, LogRecord } from "@spanlog/core";
import { UNKNOWN_SERVICE } from "../otlp/envelope.ts";
import { MalformedOtlp } from "../otlp/fields.ts";
import { decodeLogs, type OtlpLog } from "../otlp/logs.ts";
import { placeLevel, unknownLevelNote } from "./levels.ts";
import type { Parsed } from "./types.ts";

function recordOf({ body: _body, types: _types, ...log }: OtlpLog): LogRecord {
  const placed = placeLevel(log.level);
  // `Warning` is spelt `warn`, as it is in every other line.
  const level = placed?.severity === log.severity ? placed.name : log.level;
  const fields = Object.entries({ ...log, level, time: Math.floor(log.time) });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined)) as unknown as LogRecord;
}

function logsIn(request: LogAttributes): Parsed {
  const notes = new Set<string>();
  try {
    const batches = decodeLogs(request, Number.NaN, (level) => notes.add(unknownLevelNote(level)));
    const entries = batches.flatMap(({ source: { service, resource }, items }) =>
      items.map((log) => ({
        record: recordOf(log),
        source: service === UNKNOWN_SERVICE ? undefined : service,
        resource,
      })),
    );
    // A request is grouped by service and logger, and not by time.
    return { entries: entries.sort((a, b) => a.record.time - b.record.time || 0), notes: [...notes] };
  } catch (error) {
    if (error instanceof MalformedOtlp) return { fault: `skipped: malformed OTLP: ${error.message}` };
    throw error;
  }
}

/** What an OTLP/JSON request holds, as the Collector's file exporter writes one; undefined for any other object. */
export function fromOtlp(request: LogAttributes): Parsed | undefined {
  if (request.resourceLogs !== undefined) return logsIn(request);
  if (request.resourceSpans !== undefined) return { spans: request, format: "OTLP spans, which spanlog view opens" };
  return request.resourceMetrics === undefined ? undefined : { format: "OTLP metrics" };
}
