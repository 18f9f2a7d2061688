import type { LevelInput, Logger } from "@spanlog/core";
import {
  acceptDebugTokensFromEnv,
  checkKeys,
  checkList,
  checkType,
  invalid,
  matchesGlob,
} from "@spanlog/core/internal";
import { chooseLogger, type LoggerOption } from "../logger-option.ts";

/** The options of request logging. The default logger is `http`. */
export interface RequestLogOptions extends LoggerOption {
  /** Requests that get no record of their own: paths, in which `*` stands for any text, or a test. */
  ignore?: readonly string[] | ((request: { method: string; path: string }) => boolean);
  /** The level for a completed response. Undefined keeps the default: error from 500, warn from 400, else info. */
  level?: (status: number) => LevelInput | undefined;
  /** The header that brings a request id and returns it. Default `x-request-id`. False uses no header. */
  requestIdHeader?: string | false;
  /** False disregards the `traceparent` header, for a service whose callers must not choose its trace ids. */
  traceparent?: boolean;
}

/** Checked options. */
export interface Settings {
  readonly logger: Logger;
  readonly ignores: (request: { method: string; path: string }) => boolean;
  readonly level: RequestLogOptions["level"];
  readonly idHeader: string | undefined;
  readonly readsTraceparent: boolean;
}

function compileIgnore(ignore: RequestLogOptions["ignore"]): Settings["ignores"] {
  if (typeof ignore === "function") return ignore;
  const isPath = (path: string): boolean => typeof path === "string" && /^[/*]/.test(path);
  const patterns = checkList("ignore", ignore, isPath, 'a path that begins with "/" or "*"');
  return ({ path }) => patterns.some((pattern) => matchesGlob(pattern, path));
}

export function checkSettings(owner: string, options: RequestLogOptions, more: string[] = []): Settings {
  checkKeys(`the options of ${owner}`, options, [
    "logger",
    "ignore",
    "level",
    "requestIdHeader",
    "traceparent",
    ...more,
  ]);
  const { requestIdHeader: header = "x-request-id" } = options;
  if (header !== false && !(typeof header === "string" && /^[\w-]+$/.test(header))) {
    invalid("requestIdHeader", header, "a header name or false");
  }
  acceptDebugTokensFromEnv();
  return {
    logger: chooseLogger(options, "http"),
    ignores: compileIgnore(options.ignore),
    level: checkType("level", options.level, "function"),
    idHeader: header ? header.toLowerCase() : undefined,
    readsTraceparent: checkType("traceparent", options.traceparent, "boolean") ?? true,
  };
}

export function checkHandler(handler: unknown): void {
  if (typeof handler !== "function") invalid("the handler", handler, "a function");
}
