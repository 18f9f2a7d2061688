import { getLogger } from "@spanlog/core";
import { checkKeys, checkType, invalid, slot } from "@spanlog/core/internal";
import { installExitHooks, observeSignals } from "./exit-hooks.ts";
import { watchMemory } from "./memory.ts";
import { startAttributes } from "./service.ts";

/** The options of `logProcessEvents`. */
export interface ProcessEventOptions {
  /** Default: from the `OTEL_*` variables, or else the application's `package.json`. */
  serviceName?: string;
  /** Default: `service.version` in `OTEL_RESOURCE_ATTRIBUTES`, or else the application's `package.json`. */
  serviceVersion?: string;
  /** The share of the heap's or the container's limit that counts as pressure. Default 0.8. */
  memoryThreshold?: number;
}

const LOGGED_SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP"];

const running = /* @__PURE__ */ slot("process events", () => ({ stop: undefined as (() => void) | undefined }));

/**
 * Logs the start of the process now and, from then on, its signals, warnings, memory pressure and exit, all to the
 * logger `process`. It installs the exit hooks too, and how the process ends stays as it was.
 * A second call replaces the first. Returns the function that stops it.
 */
export function logProcessEvents(options: ProcessEventOptions = {}): () => void {
  checkKeys("the options of logProcessEvents", options, ["serviceName", "serviceVersion", "memoryThreshold"]);
  const name = checkType("serviceName", options.serviceName, "string");
  const version = checkType("serviceVersion", options.serviceVersion, "string");
  const { memoryThreshold = 0.8 } = options;
  if (typeof memoryThreshold !== "number" || !(memoryThreshold > 0 && memoryThreshold <= 1)) {
    invalid("memoryThreshold", memoryThreshold, "a number above 0, up to 1");
  }
  running.stop?.();

  const log = getLogger("process");
  log.info("process started", startAttributes(name, version));
  const onWarning = (error: Error): void => log.warn("process warning", { error });
  const onExit = (code: number | string): void => {
    const attributes = { "process.exit.code": Number(code), "process.uptime": process.uptime() };
    log.log(Number(code) === 0 ? "info" : "error", "process exiting", attributes);
  };
  // Ahead of the last delivery, so that the record goes with it.
  process.on("warning", onWarning).prependListener("exit", onExit);
  const stops = [
    installExitHooks(),
    observeSignals((signal) => LOGGED_SIGNALS.includes(signal) && log.info("signal received", { signal })),
    watchMemory(memoryThreshold, ({ kind, used, limit }, isHigh) => {
      const attributes = { "memory.kind": kind, "memory.used": used, "memory.limit": limit };
      log.log(isHigh ? "warn" : "info", isHigh ? "memory pressure" : "memory pressure ended", attributes);
    }),
  ];
  running.stop = () => {
    process.off("warning", onWarning).off("exit", onExit);
    for (const stop of stops) stop();
  };
  return running.stop;
}
