import { afterEach, expect, it, vi } from "vitest";
import { protocolOf, readOtlpReceipt } from "../src/internal.ts";

afterEach(() => vi.unstubAllEnvs());

it.each([
  ["logs", {}, "grpc"],
  ["traces", {}, "http/json"],
  ["traces", { protocol: "grpc" }, "grpc"],
  ["metrics", { url: "http://127.0.0.1:4317" }, "grpc"],
  ["logs", { url: "http://127.0.0.1:4318/v1/logs" }, "http/protobuf"],
])("the protocol of %s with the options %o is %s", (signal, options, protocol) => {
  vi.stubEnv("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc");
  vi.stubEnv("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "http/json");
  expect(protocolOf(signal, options)).toBe(protocol);
});

it.each(["rejectedLogRecords", "rejectedSpans", "rejectedDataPoints"])("a JSON receipt gives its %s", (name) => {
  const body = Buffer.from(JSON.stringify({ partialSuccess: { [name]: "3", errorMessage: "too old" } }));
  expect(readOtlpReceipt(body, "application/json", true)).toEqual({ rejected: 3, message: "too old" });
});
