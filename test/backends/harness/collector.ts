import { type Server, startServer } from "./server.ts";

/** A Collector's configuration, as its YAML parses. */
export interface CollectorConfig {
  service: object;
  [section: string]: object;
}

/** By default a Collector serves its own metrics on port 8888, which only one on a machine can have. */
const TELEMETRY = { metrics: { level: "none" } };

/** Starts the Collector, or Jaeger, which is built on it. `env` holds the variables that the configuration names. */
export function startCollector(
  config: CollectorConfig,
  env: Record<string, string> = {},
  name: "collector" | "jaeger" = "collector",
): Promise<Server> {
  return startServer(name, {
    config: { ...config, service: { telemetry: TELEMETRY, ...config.service } },
    args: ["--config=config.yaml"],
    env,
    ready: "Everything is ready",
  });
}
