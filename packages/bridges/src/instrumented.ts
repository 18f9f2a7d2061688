// OpenTelemetry's instrumentations of pino and winston send each record to the collector themselves, unredacted. Where
// spanlog exports a bridged record, theirs is held back.
import {
  type AnyObject,
  activeContext,
  apiLogsProvider,
  orNothing,
  otelGlobals,
  readProperty,
  type View,
} from "@spanlog/core/internal";

function isExported({ route }: View): boolean {
  // A route works out its sinks when it is asked about a level.
  route.mayLog(0);
  return route.sinks.some(({ managed }) => managed.writer.exportsLogs);
}

const classOf = (value: unknown): string => (value as object | undefined)?.constructor?.name ?? "";

interface LoggerProvider {
  getLogger(name: string, ...rest: unknown[]): { emit(record: object): void };
}

/** The instrumentation asks for its logger just after pino has made one, in the same turn. */
function interceptNextLogger(provider: LoggerProvider, emit: (send: () => void) => void): void {
  const own = Object.getOwnPropertyDescriptor(provider, "getLogger");
  const { getLogger } = provider;
  const restore = (): void => {
    if (provider.getLogger !== intercept) return;
    if (own) Object.defineProperty(provider, "getLogger", own);
    else Reflect.deleteProperty(provider, "getLogger");
  };
  const intercept: typeof getLogger = (name, ...rest) => {
    const logger = getLogger.call(provider, name, ...rest);
    if (name !== "@opentelemetry/instrumentation-pino") return logger;
    restore();
    const held = (record: object): void => {
      const context = activeContext();
      emit(() => logger.emit({ context, ...record }));
    };
    return Object.create(logger, { emit: { value: held } });
  };
  provider.getLogger = intercept;
  void Promise.resolve().then(restore);
}

/** pino writes each line to the instrumentation first. Its record waits, and is dropped if the bridge gets the line too. */
export class PinoEchoGuard {
  private readonly view: View;
  private waiting: (() => void) | undefined;

  constructor(view: View) {
    this.view = view;
  }

  /** For when pino is making a logger on the bridge. */
  arm(): void {
    for (const provider of [otelGlobals()?.logs, apiLogsProvider()]) {
      if (provider) orNothing(() => interceptNextLogger(provider as LoggerProvider, this.hold));
    }
  }

  lineTaken(): void {
    this.waiting = undefined;
  }

  private readonly hold = (send: () => void): void => {
    this.release();
    this.waiting = send;
    if (isExported(this.view)) queueMicrotask(this.release);
    else this.release();
  };

  private readonly release = (): void => {
    const { waiting } = this;
    this.waiting = undefined;
    waiting?.();
  };
}

/** Has the instrumentation's transport skip the records that `takes` says the bridge gets. */
export function guardWinstonEcho(transport: unknown, view: View, takes: (info: never) => boolean): void {
  const log = classOf(transport).startsWith("OpenTelemetryTransport") && readProperty(transport as object, "log");
  if (typeof log !== "function") return;
  (transport as AnyObject).log = (info: never, done: () => void): unknown =>
    isExported(view) && takes(info) ? done() : log.call(transport, info, done);
}
