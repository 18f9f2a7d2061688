import type { Context } from "@opentelemetry/api";
import { flush } from "@spanlog/core";
import {
  type AnyObject,
  activeContext,
  checkKeys,
  checkType,
  contextOf,
  DEBUG,
  errorType,
  hostProcess,
  INFO,
  isError,
  parseLevel,
  runInContext,
  type View,
  viewOf,
} from "@spanlog/core/internal";
import { copyOf, isObject, isPlain, maskLikeError, show } from "./arguments.ts";
import { withOrigin } from "./echo.ts";
import { guardWinstonEcho } from "./instrumented.ts";
import { chooseLogger, type LoggerOption } from "./logger-option.ts";
import { type Call, relay } from "./relay.ts";
import { adoptIds } from "./remote-span.ts";
import { reviveError } from "./revive.ts";

/** The options of `winstonTransport`. The default logger is the root. */
export interface WinstonTransportOptions extends LoggerOption {
  /** A winston level for this transport. By default, that of the winston logger. */
  level?: string;
}

type Info = AnyObject & Record<symbol, unknown>;
type StreamMethod = (info: unknown, ...rest: unknown[]) => unknown;

interface WinstonLogger extends Record<"write" | "_transform" | "push", StreamMethod> {
  level?: string;
  levels?: Record<string, number>;
  readonly transports?: readonly unknown[];
}

interface Transport {
  level?: string | undefined;
  silent?: boolean;
  on(event: "pipe" | "unpipe", listener: (logger: WinstonLogger) => void): unknown;
}

const LEVEL = Symbol.for("level");
const SPLAT = Symbol.for("splat");
const callContexts = new WeakMap<object, Context>();
const followed = new WeakSet<WinstonLogger>();

/**
 * When any of its transports is slow, a winston logger queues records, and later passes them on in another request's
 * context. So the context of each call is noted as it is written, and follows it through the logger's format.
 */
function followCalls(logger: WinstonLogger): void {
  if (followed.has(logger)) return;
  followed.add(logger);
  const before = (name: "write" | "_transform" | "push", notice: (info: object) => void): void => {
    const method = logger[name];
    logger[name] = function (this: unknown, info, ...rest) {
      if (isObject(info)) notice(info);
      return method.call(this, info, ...rest);
    };
  };
  let formatting: Context | undefined;
  before("write", (info) => callContexts.set(info, activeContext()));
  before("_transform", (info) => {
    formatting = callContexts.get(info);
  });
  before("push", (info) => {
    if (formatting) callContexts.set(info, formatting);
    formatting = undefined;
  });
}

/** winston spreads an error over the record: its text into the message, and its stack and cause beside that. */
function translate(info: Info, { level: _level, message, ...fields }: AnyObject): Call {
  const passed = (info[SPLAT] as unknown[] | undefined)?.find(isError);
  const source = isError(info) ? info : isError(message) ? message : passed;
  const { stack = source?.stack, cause = source?.cause, ...rest } = fields;
  if (typeof stack === "string" && (source || /\n +at /.test(stack))) {
    const { errors } = (source ?? {}) as AnyObject;
    const err = reviveError({ type: source && errorType(source), stack, cause, errors });
    const text = isError(message) ? message.message : (message ?? err.message);
    return [maskLikeError(show(text)), { ...rest, [rest.err === undefined ? "err" : "error"]: err }];
  }
  // `logger.info({ a: 1 })` arrives as a message that is an object.
  return isPlain(message) ? ["", { ...copyOf(message), ...fields }] : [show(message ?? ""), fields];
}

function log(view: View, info: Info, origin: WinstonLogger | undefined): void {
  const name = info[LEVEL] ?? info.level;
  // In winston these two lie between debug and info.
  const level = name === "http" || name === "verbose" ? DEBUG : (parseLevel(name) ?? INFO);
  let context = withOrigin(contextOf(view), origin);
  relay({ ...view, context: () => context }, level, log, () => {
    const fields = copyOf(info);
    context = adoptIds(context, fields);
    return translate(info, fields);
  });
}

/**
 * A transport for `winston.createLogger({ transports })`. It takes each record as the logger's format left it, with
 * its values' types and the trace of the call. Ending the winston logger flushes spanlog.
 */
// biome-ignore lint/suspicious/noExplicitAny: winston asks for its own class, and is not a dependency.
export function winstonTransport(options: WinstonTransportOptions = {}): any {
  checkKeys("the options of winstonTransport", options, ["logger", "level"]);
  const view = viewOf(chooseLogger(options, ""));
  const streams = hostProcess?.getBuiltinModule?.("stream") as { Writable: new (options: object) => Transport };
  if (!streams) throw new Error("spanlog: winstonTransport needs Node's streams, which this runtime lacks");
  let parent: WinstonLogger | undefined;
  let isPiped = false;

  function takes(info: Info): boolean {
    const { levels = {}, level: loggerLevel } = parent ?? {};
    const threshold = levels[transport.level ?? loggerLevel ?? ""] ?? Infinity;
    // A format that leaves a record out passes on `false`.
    return isObject(info) && !transport.silent && (levels[String(info[LEVEL])] ?? 0) <= threshold;
  }

  let hasLookedForEcho = false;
  function lookForEcho(): void {
    for (const other of parent?.transports ?? []) guardWinstonEcho(other, view, (info) => isPiped && takes(info));
  }

  function write(info: Info, done: () => void): void {
    // The instrumentation adds its transport after those of `createLogger`.
    if (!hasLookedForEcho) lookForEcho();
    hasLookedForEcho = true;
    if (takes(info)) {
      runInContext(callContexts.get(info) ?? activeContext(), () => log(view, info, parent));
    }
    done();
  }

  const transport = new streams.Writable({
    objectMode: true,
    write: (info: Info, _encoding: string, done: () => void) => write(info, done),
    final: (done: () => void) => void flush().then(done),
  });
  transport.on("pipe", (logger) => {
    parent = logger;
    isPiped = true;
    followCalls(logger);
    lookForEcho();
  });
  transport.on("unpipe", () => {
    isPiped = false;
  });
  return Object.assign(transport, { name: "spanlog", level: checkType("level", options.level, "string"), log: write });
}
