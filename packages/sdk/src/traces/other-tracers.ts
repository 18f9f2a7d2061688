// Tracers that the application has brought.
import { after, type Cancel, orNothing, otelGlobals, reportOnce } from "@spanlog/core/internal";
import { OWN_PROVIDER } from "./forwarding-provider.ts";

interface SentryClient {
  getOptions(): { tracesSampleRate?: number; tracesSampler?: unknown };
}

/** The one use of these vendors' globals, by which each of them finds its own other copies. */
interface Vendors {
  _ddtrace?: { _tracingInitialized?: boolean };
  __SENTRY__?: { version: string } & Record<string, { defaultCurrentScope?: { getClient(): SentryClient } }>;
}

const FIRST = "before spanlog's start()";
const DATADOG = `Call new tracer.TracerProvider().register() after tracer.init() and ${FIRST}`;
const SENTRY = `Call Sentry.init() ${FIRST}, and from Sentry 11 give it enableOpenTelemetrySetup: true`;

function sentryTraces(): boolean {
  const carrier = (globalThis as Vendors).__SENTRY__;
  const options = orNothing(() => carrier?.[carrier.version]?.defaultCurrentScope?.getClient().getOptions());
  return Boolean(options?.tracesSampleRate || options?.tracesSampler);
}

function vendor(): { readonly name: string; readonly advice: string } | undefined {
  if ((globalThis as Vendors)._ddtrace?._tracingInitialized) return { name: "dd-trace", advice: DATADOG };
  return sentryTraces() ? { name: "Sentry", advice: SENTRY } : undefined;
}

function hasRegisteredTracer(): boolean {
  const registered = otelGlobals()?.trace;
  return registered !== undefined && !(OWN_PROVIDER in (registered.getDelegate?.() ?? registered));
}

/** Where the API refuses it, dd-trace puts its provider behind ours, and its active span stays out of sight. */
const showsItsSpans = (): boolean => hasRegisteredTracer() && !(OWN_PROVIDER in (otelGlobals()?.context ?? {}));

export const hasVendorTracer = (): boolean => vendor() !== undefined;

export const applicationHasTracer = (): boolean => hasRegisteredTracer() || hasVendorTracer();

/** A tracer may start just after `start()`, or once the application has read its settings. */
const LOOK_AFTER_MS = [0, 10_000];

/** Warns once of a vendor's tracer that does not show its spans to OpenTelemetry. */
export function watchForHiddenSpans(): Cancel {
  const look = (): void => {
    const { name, advice } = vendor() ?? {};
    if (name && !showsItsSpans()) reportOnce(`records do not get the trace ids of ${name}. ${advice}`);
  };
  const cancels = LOOK_AFTER_MS.map((delayMs) => after(delayMs, look));
  process.on("exit", look);
  return () => {
    for (const cancel of cancels) cancel();
    process.off("exit", look);
  };
}
