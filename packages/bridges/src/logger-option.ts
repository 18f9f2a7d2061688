import { getLogger, type Logger } from "@spanlog/core";
import { invalid } from "@spanlog/core/internal";

/** The option that every bridge and request logger takes. */
export interface LoggerOption {
  /** The logger to write through, or its name. */
  logger?: Logger | string;
}

export function chooseLogger({ logger }: LoggerOption, defaultName: string): Logger {
  if (logger === undefined || typeof logger === "string") return getLogger(logger ?? defaultName);
  return typeof logger?.skipFrames === "function" ? logger : invalid("logger", logger, "a spanlog logger or its name");
}
