import * as api from "@opentelemetry/api";
import { logs as apiLogs } from "@opentelemetry/api-logs";
import { INBOUND, type LoggerProviderLike, providerOfApi, providerOfApiLogs } from "@spanlog/otel/internal";
import { holdPlace } from "../hold.ts";
import { type ApiRecord, emit, isEnabled } from "./inbound.ts";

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

const hold = (logs: object | undefined, registered: Registered): (() => void) =>
  holdPlace(logs ? [logs] : [], "setGlobalLoggerProvider", registered, inboundProvider(registered));

/**
 * Takes the records that other libraries emit through the Logs API, for as long as the application has no logger
 * provider of its own. The API's two packages cannot see each other, so each has its turn. Returns an undo function.
 */
export function takeLogsApi(): () => void {
  // Read by a computed name, because api 1.9 has no such export and a bundler would say so.
  const newerLogs = Reflect.get(api, "logs") as object | undefined;
  const releases = [hold(newerLogs, providerOfApi), hold(apiLogs, providerOfApiLogs)];
  return () => {
    for (const release of releases) release();
  };
}
