/** The last SDK that runs on api 1.9, which `start` and `spanlog doctor` both point to. */
export const OLD_LINE = [
  "sdk-logs@0.223",
  "sdk-metrics@2",
  "resources@2",
  "otlp-transformer@0.223",
  "sdk-trace@2",
  "core@2",
  "context-async-hooks@2",
  "instrumentation-http@0.223",
  "instrumentation-undici@0.33",
];
