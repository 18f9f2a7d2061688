import type { SinkOptions } from "@spanlog/core";
import { type Configuration, configure, type FlushOptions, flush, type Sink, shutdown } from "@spanlog/core";
import {
  A_SINK,
  acceptDebugTokensFromEnv,
  CONFIGURATION_KEYS,
  checkFilters,
  checkKeys,
  checkList,
  checkObject,
  describeService,
  exitTimeoutMs,
  invalid,
  isLocked,
  isSdkDisabled,
  isSink,
  mayChange,
  readEnv,
  setErrorHandler,
  setExitTimeout,
  slot,
} from "@spanlog/core/internal";
import {
  type ExitHookOptions,
  installExitHooks,
  type StdoutSinkOptions,
  settingsFromEnv,
  stdoutSink,
} from "@spanlog/node";
import { type MetricsSinkOptions, type SpanEventSinkOptions, spanEventSink } from "@spanlog/otel";
import type { OtlpSinkOptions } from "@spanlog/otlp/internal";
import { type ResourceOptions, resourceReader } from "@spanlog/otlp/internal";
import { limitsFromEnv, warnOfConfigFile } from "./env.ts";
import { exportSink } from "./logs/export.ts";
import { ownRecordsOnly } from "./logs/inbound.ts";
import type { ExportOptions } from "./logs/options.ts";
import { takeLogsApi } from "./logs/register.ts";
import { exportingMetricsSink } from "./metrics/sink.ts";
import { setProcessResource } from "./service.ts";
import type { TracingOptions } from "./traces/options.ts";
import { watchForHiddenSpans } from "./traces/other-tracers.ts";
import { followTracedRequests } from "./traces/server-units.ts";
import { checkTracing, startTracing, type Tracing } from "./traces/tracing.ts";

/** The options of `start`: those of `configure`, and one for each part. All but `tracing` are on unless false. */
export interface StartOptions extends Configuration, ResourceOptions, ExportOptions {
  /** Traces `node:http` and `fetch` with the OpenTelemetry SDK, and exports the spans, unless the application has a tracer. */
  tracing?: boolean | TracingOptions;
  stdout?: boolean | StdoutSinkOptions;
  otlp?: boolean | OtlpSinkOptions;
  spanEvents?: boolean | SpanEventSinkOptions;
  metrics?: boolean | MetricsSinkOptions;
  /** The hooks for crashes and signals. Without them, sinks still deliver at an ordinary exit. */
  exit?: boolean | ExitHookOptions;
  /** More sinks, beside those above. */
  sinks?: readonly Sink[];
}

/** What `start` returns. */
export interface Started {
  /** Delivers what has been logged so far, and the metrics. Loggers stay usable. */
  flush(options?: FlushOptions): Promise<void>;
  /** Delivers, closes every sink, and undoes what `start` did. After a later `start` it does nothing. */
  shutdown(options?: FlushOptions): Promise<void>;
}

const PARTS = ["tracing", "stdout", "otlp", "spanEvents", "metrics", "exit"];
const KEYS = ["serviceName", "resource", ...PARTS, "logExporter", "loggerProvider", ...CONFIGURATION_KEYS];

const running = /* @__PURE__ */ slot("start", () => ({
  /** Undoes the latest `start`, whichever copy of spanlog ran it. */
  undo: undefined as (() => void) | undefined,
  tracing: undefined as Tracing | undefined,
  /** After `spanlog/register`, an application's own `start` goes on tracing. */
  tracesByDefault: false,
}));

/** A part's options, or undefined if it is off. */
function part<T extends object>(name: string, given: boolean | T = true): T | undefined {
  if (typeof given === "boolean") return given ? ({} as T) : undefined;
  const isObject = typeof given === "object" && given !== null && !Array.isArray(given);
  return isObject ? given : invalid(name, given, "true, false or an object of options");
}

function forOwnRecords<T extends SinkOptions>(name: string, options: T): T {
  return { ...options, filters: [ownRecordsOnly(), ...checkFilters(`${name}.filters`, options.filters)] };
}

function serviceOf(options: StartOptions): ResourceOptions {
  const otlp = part("otlp", options.otlp);
  return { serviceName: otlp?.serviceName ?? options.serviceName, resource: otlp?.resource ?? options.resource };
}

/** Fills `sinks` one by one, so that the caller can close them if a later option is wrong. True if records leave. */
function createSinks(options: StartOptions, sinks: Sink[]): boolean {
  const stdout = part("stdout", options.stdout);
  const otlp = part("otlp", options.otlp);
  const spanEvents = part("spanEvents", options.spanEvents);
  const metrics = part("metrics", options.metrics);
  const hasOwnExporter = options.logExporter !== undefined || options.loggerProvider !== undefined;
  if (hasOwnExporter && !otlp) invalid("otlp", false, "on when logExporter or loggerProvider is given");
  const service = serviceOf(options);

  if (stdout) sinks.push(stdoutSink(forOwnRecords("stdout", stdout)));
  if (isSdkDisabled()) return false;
  const exporting = otlp && exportSink(options, otlp, service);
  if (exporting) sinks.push(exporting);
  if (spanEvents) sinks.push(spanEventSink(forOwnRecords("spanEvents", spanEvents)));
  const hasCollector = (exporting && !hasOwnExporter) || readEnv("OTEL_EXPORTER_OTLP_ENDPOINT");
  if (metrics) sinks.push(exportingMetricsSink(metrics, hasCollector ? otlp : undefined, service));
  return exporting !== undefined;
}

/** The options of `configure`, over what the environment asks for. */
function configurationOf(options: StartOptions): Configuration {
  const given = Object.entries(options).filter(
    ([key, value]) => CONFIGURATION_KEYS.includes(key) && value !== undefined,
  );
  const { levels = {}, limits = {} } = options;
  checkObject("levels", levels);
  checkObject("limits", limits);
  const fromEnv = settingsFromEnv();
  return {
    ...fromEnv,
    ...Object.fromEntries(given),
    levels: { ...fromEnv.levels, ...levels },
    limits: { ...limitsFromEnv(), ...limits },
  };
}

/** The tracer lasts from one `start` to the next, so that requests under way keep their traces. */
function replaceTracing(options: TracingOptions | undefined, otlp: OtlpSinkOptions | undefined): void {
  const earlier = running.tracing;
  running.tracing = options && !isSdkDisabled() ? startTracing(options, otlp) : undefined;
  void earlier?.end(running.tracing);
}

/** Configures every sink or, if an option is wrong, leaves all as it was. Returns what must be undone later. */
function setUp(options: StartOptions): (() => void)[] {
  const exit = part("exit", options.exit);
  const tracing = part("tracing", options.tracing === undefined ? running.tracesByDefault : options.tracing);
  if (tracing) checkTracing(tracing);
  const extra = checkList("sinks", options.sinks, isSink, A_SINK);
  const timeoutBefore = exitTimeoutMs();
  const undo = exit ? [installExitHooks(exit)] : [];
  const sinks: Sink[] = [];
  // Warnings about the environment come before `configure` has taken the handler.
  const onError = setErrorHandler(undefined);
  setErrorHandler(typeof options.onError === "function" ? options.onError : onError);
  try {
    const resource = resourceReader(serviceOf(options));
    const exportsRecords = createSinks(options, sinks);
    configure({ ...configurationOf(options), sinks: [...sinks, ...extra] });
    running.undo?.();
    setProcessResource(resource);
    replaceTracing(tracing, part("otlp", options.otlp));
    warnOfConfigFile();
    acceptDebugTokensFromEnv();
    undo.push(describeService(resource), watchForHiddenSpans(), followTracedRequests());
    return exportsRecords ? [...undo, takeLogsApi()] : undo;
  } catch (error) {
    setErrorHandler(onError);
    setExitTimeout(timeoutBefore);
    for (const step of undo) step();
    for (const sink of sinks) Promise.resolve(sink.close?.()).catch(() => {});
    throw error;
  }
}

/**
 * Sets up logging for a service in one call: standard output, OTLP, span events, volume metrics and delivery at exit,
 * following the `OTEL_*` variables and `SPANLOG_LEVEL`. An option beats a variable.
 *
 * With `tracing` it traces the service too. An OpenTelemetry SDK of the application's may start before or after this,
 * and then does the tracing and gives the resource. A wrong option throws, and nothing changes. A second call replaces the first.
 */
export function start(options: StartOptions = {}): Started {
  checkKeys("the options of start", options, KEYS);
  if (!mayChange("start")) return { flush, shutdown: flush };
  const steps = setUp(options);
  const undo = (): void => {
    for (const step of steps.splice(0)) step();
  };
  running.undo = undo;
  return {
    flush,
    async shutdown(flushOptions) {
      if (running.undo !== undo) return;
      const { tracing } = running;
      // Beside the records, so that the two share one wait.
      await Promise.all([shutdown(flushOptions), isLocked() || tracing?.end(undefined, flushOptions?.timeoutMs)]);
      if (!isLocked()) undo();
    },
  };
}

/** What `spanlog/register` does. */
export function register(): void {
  running.tracesByDefault = true;
  start();
}
