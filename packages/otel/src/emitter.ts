import { type Context, trace } from "@opentelemetry/api";
import { type Entry, fieldsOf, idsOf } from "@spanlog/core/internal";
import { toAnyMap } from "./convert.ts";
import type { LoggerProviderLike } from "./logs-api.ts";

/** The SDK keeps each logger for good, so names made on the fly must not all become one. */
const MAX_SCOPES = 1000;
/** The SDK would call a logger without a name `unknown`, with a warning. */
const DEFAULT_SCOPE = "spanlog";

/** The SDK reads the ids from the context, and a filter may have changed the record's. */
function contextOf({ context, ids }: Entry): Context {
  if (ids === idsOf(context)) return context;
  return ids ? trace.setSpanContext(context, ids) : trace.deleteSpan(context);
}

function hrTimeOf({ time, nanos }: Entry): [seconds: number, nanoseconds: number] {
  const rest = Math.round((time % 1000) * 1000) * 1000 + nanos;
  return [Math.floor(time / 1000) + Math.floor(rest / 1e9), rest % 1e9];
}

/** Hands entries to one logger provider. */
export class Emitter {
  readonly provider: LoggerProviderLike;
  private readonly loggers = new Map<string, ReturnType<LoggerProviderLike["getLogger"]>>();

  constructor(provider: LoggerProviderLike) {
    this.provider = provider;
  }

  emit(entry: Entry): void {
    const attributes = toAnyMap(fieldsOf(entry));
    if (entry.tags) attributes["spanlog.tags"] ??= [...entry.tags];
    const hasScope = this.loggers.size < MAX_SCOPES || this.loggers.has(entry.logger);
    if (!hasScope) attributes["spanlog.logger"] ??= entry.logger;
    // A number could be taken for a reading of `performance.now()`.
    const timestamp = hrTimeOf(entry);
    this.loggerFor(hasScope ? entry.logger : "").emit({
      timestamp,
      // The SDK would read the clock, anew for each retry, and a backend would see two different records.
      observedTimestamp: timestamp,
      severityNumber: entry.level.severity,
      severityText: entry.level.name.toUpperCase(),
      body: entry.message.toWellFormed(),
      eventName: entry.event,
      attributes,
      context: contextOf(entry),
    });
  }

  private loggerFor(name: string): ReturnType<LoggerProviderLike["getLogger"]> {
    const known = this.loggers.get(name);
    if (known) return known;
    const logger = this.provider.getLogger(name || DEFAULT_SCOPE);
    this.loggers.set(name, logger);
    return logger;
  }
}
