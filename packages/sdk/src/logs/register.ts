import * as api from "@opentelemetry/api";
import { logs as apiLogs } from "@opentelemetry/api-logs";
import { INBOUND, type LoggerProviderLike, providerOfApi, providerOfApiLogs } from "@spanlog/otel/internal";
import { type ApiRecord, emit, isEnabled } from "./inbound.ts";

interface LogsApi {
  setGlobalLoggerProvider(provider: LoggerProviderLike): unknown;
  disable(): void;
}

type Registered = () => LoggerProviderLike | undefined;

/** Libraries keep their loggers for good, so each record looks up who is registered by then. */
function inboundProvider(registered: Registered): LoggerProviderLike {
  function getLogger(name: string, ...rest: []) {
    const isOurs = (): boolean => INBOUND in (registered() ?? {});
    return {
      enabled: (options: ApiRecord = {}) => (isOurs() ? isEnabled(name, options) : registered() !== undefined),
      emit: (record: ApiRecord) =>
        isOurs()
          ? emit(name, record)
          : registered()
              ?.getLogger(name, ...rest)
              .emit(record),
    };
  }
  return Object.assign({ getLogger }, { [INBOUND]: true });
}

/** Holds a vacant place until the application wants it. Returns a function that gives it up. */
function hold(logs: LogsApi | undefined, registered: Registered): () => void {
  if (!logs || registered()) return () => {};
  const provider = inboundProvider(registered);
  logs.setGlobalLoggerProvider(provider);
  const release = (): void => {
    if (logs.setGlobalLoggerProvider === makeWay) Reflect.deleteProperty(logs, "setGlobalLoggerProvider");
    if (registered() === provider) logs.disable();
  };
  // The API keeps its first provider and refuses the next, which would shut out an SDK that starts later.
  const makeWay = (theirs: LoggerProviderLike): unknown => {
    release();
    return logs.setGlobalLoggerProvider(theirs);
  };
  logs.setGlobalLoggerProvider = makeWay;
  return release;
}

/**
 * Takes the records that other libraries emit through the Logs API, for as long as the application has no logger
 * provider of its own. The API's two packages cannot see each other, so each has its turn. Returns an undo function.
 */
export function takeLogsApi(): () => void {
  // Read by a computed name, because api 1.9 has no such export and a bundler would say so.
  const newerLogs = Reflect.get(api, "logs") as LogsApi | undefined;
  const releases = [hold(newerLogs, providerOfApi), hold(apiLogs as LogsApi, providerOfApiLogs)];
  return () => {
    for (const release of releases) release();
  };
}
