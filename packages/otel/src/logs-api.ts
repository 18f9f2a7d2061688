// The Logs API, by shape: api 1.9 has neither its names nor its types, and api-logs is a package of its own.
import { apiLogsProvider, otelGlobals } from "@spanlog/core/internal";

/** A logger provider of either line of the OpenTelemetry SDK. */
export interface LoggerProviderLike {
  getLogger(name: string): { emit(record: object): void };
  forceFlush?(): Promise<unknown>;
}

/** The provider registered through `@opentelemetry/api` 1.10 or later. */
export const providerOfApi = (): LoggerProviderLike | undefined =>
  otelGlobals()?.logs as LoggerProviderLike | undefined;

/** The provider registered through `@opentelemetry/api-logs`. */
export const providerOfApiLogs = (): LoggerProviderLike | undefined =>
  apiLogsProvider() as LoggerProviderLike | undefined;

/** Marks the provider through which `start()` takes other libraries' records. It leads back into spanlog. */
export const INBOUND: unique symbol = Symbol.for("spanlog.inbound.v1");

const outbound = (provider: LoggerProviderLike | undefined): LoggerProviderLike | undefined =>
  provider && INBOUND in provider ? undefined : provider;

/** The global logger provider that the application has registered, through either package. */
export const applicationProvider = (): LoggerProviderLike | undefined =>
  outbound(providerOfApi()) ?? outbound(providerOfApiLogs());
