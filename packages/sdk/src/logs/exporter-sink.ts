// The two ways out that need the SDK's own records: an application's exporter, and OTLP as JSON.

import type { Sink } from "@spanlog/core";
import {
  after,
  checkType,
  DELIVERED,
  type Entries,
  EntryEncoder,
  invalid,
  type Outcome,
  queuedSink,
  type RemoteTransport,
  reasonOf,
  reportOnce,
  timeoutFromEnv,
} from "@spanlog/core/internal";
import type { OtlpSinkOptions } from "@spanlog/otlp";
import {
  adviceFor,
  postingPlan,
  queueLimits,
  readOtlpReceipt,
  resourceReader,
  signalPoster,
} from "@spanlog/otlp/internal";
import { load, type Packages } from "../load.ts";
import type { LogExporterLike } from "./options.ts";
import { type Converter, converterOf, PIPELINE_PACKAGES, type PipelinePackages } from "./pipeline.ts";

const JSON_PACKAGES = {
  ...PIPELINE_PACKAGES,
  "@opentelemetry/otlp-transformer": () => import("@opentelemetry/otlp-transformer"),
};

/** The default of the SDK's batch processor, which exporters are made for. */
const BATCH_RECORDS = 512;
const SUCCESS = 0;
const ENDED = "the exporter did not have them in time; await flush() or shutdown() before the process ends";
const NOT_LOADED: Outcome = { kind: "retry", cause: "unreachable", explanation: ENDED };

/** Something made from SDK packages. A bundle has it only once `loading` has resolved. */
interface Loaded<T> {
  loading: Promise<void>;
  value?: T;
  /** What becomes of a batch while there is no value. */
  otherwise: Outcome;
}

function loaded<Names extends typeof PIPELINE_PACKAGES, T>(
  importers: Names,
  options: OtlpSinkOptions,
  make: (convert: Converter, packages: Packages<Names>) => T,
): Loaded<T> {
  const resource = resourceReader(options);
  const flattens = checkType("flatten", options.flatten, "boolean") ?? false;
  const result: Loaded<T> = { loading: Promise.resolve(), otherwise: NOT_LOADED };
  const use = (packages: Packages<Names>): void => {
    result.value = make(converterOf(packages as PipelinePackages, resource, flattens), packages);
  };
  result.loading = load(importers, use, (explanation) => {
    result.otherwise = { kind: "refused", reason: "no_sdk", explanation };
  });
  return result;
}

/** An exporter retries by itself, so its failure is final. */
function exportOnce(exporter: LogExporterLike, records: unknown[], timeoutMs: number): Promise<Outcome> {
  return new Promise((resolve) => {
    const finish = (succeeded: boolean, error?: unknown): void => {
      cancel();
      const explanation = `the exporter failed: ${reasonOf(error ?? "no reason")}`;
      resolve(succeeded ? DELIVERED : { kind: "refused", reason: "export_failed", explanation, error });
    };
    const cancel = after(timeoutMs, () => finish(false, `no answer within ${timeoutMs} ms`));
    try {
      exporter.export(records, ({ code, error }) => finish(code === SUCCESS, error));
    } catch (error) {
      finish(false, error);
    }
  });
}

/** Feeds an exporter of `@opentelemetry/sdk-logs`, within a bound in bytes and with every record counted. */
export function exporterSink(exporter: LogExporterLike, options: OtlpSinkOptions): Sink {
  if (typeof exporter?.export !== "function") invalid("logExporter", exporter, "an OpenTelemetry LogRecordExporter");
  const limits = queueLimits(options, BATCH_RECORDS);
  const timeoutMs = timeoutFromEnv("OTEL_BLRP_EXPORT_TIMEOUT") ?? 30_000;
  const converter = loaded(PIPELINE_PACKAGES, options, (convert) => convert);
  let isExporting = false;
  const transport: RemoteTransport<Entries> = {
    async send(batch) {
      await converter.loading;
      if (!converter.value) return converter.otherwise;
      const records = converter.value(batch);
      isExporting = true;
      const outcome = await exportOnce(exporter, records, timeoutMs);
      isExporting = false;
      return outcome;
    },
    async close() {
      const stopping = (async () => exporter.shutdown())();
      // An exporter's shutdown waits for its requests, which have had their time.
      if (isExporting) stopping.catch(() => {});
      else await stopping;
    },
  };
  const plan = { ...limits, transport, batchBytes: Infinity, tooSlow: ENDED, exportsLogs: true };
  return queuedSink("otlp", options, (engine) => engine({ ...plan, encoder: new EntryEncoder() }));
}

/** OTLP/HTTP as JSON: the SDK's serializer, over the transport of `otlpSink`. */
export function jsonSink(options: OtlpSinkOptions): Sink {
  if (options.spool) reportOnce("otlp.spool is ignored with the protocol http/json");
  const limits = queueLimits(options, BATCH_RECORDS);
  const serializer = loaded(JSON_PACKAGES, options, (convert, packages) => {
    const { JsonLogsSerializer } = packages["@opentelemetry/otlp-transformer"];
    return (batch: Entries) => JsonLogsSerializer.serializeRequest(convert(batch)) as Uint8Array;
  });
  return queuedSink("otlp", options, (engine) => {
    const posting = postingPlan(signalPoster("logs", options, "application/json"), readOtlpReceipt, adviceFor(options));
    const http = posting.transport;
    const inFlight = new Map<Entries, Uint8Array>();
    const transport: RemoteTransport<Entries> = {
      async send(batch) {
        await serializer.loading;
        const body = serializer.value?.(batch);
        if (!body) return serializer.otherwise;
        inFlight.set(batch, body);
        return http.send(body).finally(() => inFlight.delete(batch));
      },
      sendAtExit: (batch, window, isLast) =>
        (serializer.value && http.sendAtExit?.(serializer.value(batch), window, isLast)) ??
        (() => serializer.otherwise),
      hearAtExit: (batch) => (inFlight.has(batch) ? http.hearAtExit?.(inFlight.get(batch) as Uint8Array) : undefined),
      close: http.close,
    };
    // A record weighs several times more in memory than as JSON.
    return engine({
      ...limits,
      ...posting,
      batchBytes: 2 * posting.batchBytes,
      transport,
      encoder: new EntryEncoder(),
      exportsLogs: true,
    });
  });
}
