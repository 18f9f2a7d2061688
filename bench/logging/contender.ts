/** Where a contender writes. With `isTuned` false it keeps its default settings. */
export interface Setup {
  readonly url: string;
  readonly file: string;
  readonly isTuned: boolean;
}

/** A logger, behind the one call shape that the workloads use. */
export interface Log {
  info(message: string, attributes?: object): void;
  debug(message: string, attributes?: object): void;
  error(message: string, error: Error): void;
  with(attributes: object): Log;
}

export interface Contender {
  readonly log: Log;
  /** Resolves when all is delivered or lost. */
  finish(): Promise<unknown>;
}

type Create = (setup: Setup) => Contender | Promise<Contender>;

/** Batch settings under which the OpenTelemetry SDK drops nothing. */
export const ROOMY_BATCHES = { maxQueueSize: 4_000_000, maxExportBatchSize: 2048, exportTimeoutMillis: 120_000 };
export const PATIENT_EXPORTER = { concurrencyLimit: 10_000, timeoutMillis: 120_000 };

const silent: Log = { info() {}, debug() {}, error() {}, with: () => silent };

/** Each is imported only in the process that measures it. */
export const CONTENDERS = {
  "spanlog otlpSink": async () => (await import("./spanlog.ts")).toOtlp,
  "spanlog otlpSink, gRPC": async () => (await import("./spanlog.ts")).toGrpc,
  "spanlog fileSink": async () => (await import("./spanlog.ts")).toFile,
  "spanlog stdoutSink": async () => (await import("./spanlog.ts")).toStdout,
  "sdk-logs, protobuf": async () => (await import("./sdk-logs.ts")).protobuf,
  "sdk-logs, JSON": async () => (await import("./sdk-logs.ts")).json,
  "sdk-logs, gRPC": async () => (await import("./sdk-logs.ts")).grpc,
  "pino-opentelemetry-transport": async () => (await import("../peers/pino.ts")).toOtlp,
  pino: async () => (await import("../peers/pino.ts")).toFile,
  "pino, no mixin": async () => (await import("../peers/pino.ts")).toFileUntraced,
  "LogTape to OTLP": async () => (await import("../peers/logtape.ts")).toOtlp,
  LogTape: async () => (await import("../peers/logtape.ts")).toFile,
  "evlog to OTLP": async () => (await import("../peers/evlog.ts")).toOtlp,
  evlog: async () => (await import("../peers/evlog.ts")).toFile,
  winston: async () => (await import("../peers/winston.ts")).toFile,
  "no logging": async () => () => ({ log: silent, finish: async () => {} }),
} satisfies Record<string, () => Promise<Create>>;

export type ContenderName = keyof typeof CONTENDERS;
