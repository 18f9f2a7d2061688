import { configure, getLogger, type Sink, shutdown } from "spanlog";
import type { Contender, Setup } from "./contender.ts";

// Every setting is the default: redaction, limits and queue sizes.
const contender = (): Contender => ({ log: getLogger("bench"), finish: () => shutdown({ timeoutMs: 120_000 }) });

function to(sink: Sink): Contender {
  configure({ sinks: [sink] });
  return contender();
}

export const toOtlp = async ({ url }: Setup): Promise<Contender> =>
  to((await import("spanlog/otlp")).otlpSink({ url }));

export const toGrpc = async ({ url }: Setup): Promise<Contender> =>
  to((await import("spanlog/otlp")).otlpSink({ url, protocol: "grpc" }));

export const toFile = async ({ file }: Setup): Promise<Contender> =>
  to((await import("spanlog/node")).fileSink({ path: file }));

export const toStdout = async (): Promise<Contender> => to((await import("spanlog/node")).stdoutSink());
