import { BatchLogRecordProcessor, LoggerProvider, type LogRecordExporter } from "@opentelemetry/sdk-logs";
import { type Contender, type Log, PATIENT_EXPORTER, ROOMY_BATCHES, type Setup } from "./contender.ts";

function contender(Exporter: new (options: object) => LogRecordExporter, { url, isTuned }: Setup): Contender {
  const exporter = new Exporter({ url, ...(isTuned && PATIENT_EXPORTER) });
  const processor = new BatchLogRecordProcessor({ exporter, ...(isTuned && ROOMY_BATCHES) });
  const provider = new LoggerProvider({ processors: [processor] });
  const logger = provider.getLogger("bench");
  const log: Log = {
    info: (body, attributes) =>
      logger.emit({ severityNumber: 9, severityText: "INFO", body, attributes: attributes as never }),
    error: (body, exception) => logger.emit({ severityNumber: 17, severityText: "ERROR", body, exception }),
    debug() {},
    with() {
      throw new Error("the Logs API has no bound attributes");
    },
  };
  return { log, finish: () => provider.shutdown().catch(() => {}) };
}

export const protobuf = async (setup: Setup): Promise<Contender> =>
  contender((await import("@opentelemetry/exporter-logs-otlp-proto")).OTLPLogExporter, setup);

export const json = async (setup: Setup): Promise<Contender> =>
  contender((await import("@opentelemetry/exporter-logs-otlp-http")).OTLPLogExporter, setup);

export const grpc = async (setup: Setup): Promise<Contender> =>
  contender((await import("@opentelemetry/exporter-logs-otlp-grpc")).OTLPLogExporter, setup);
