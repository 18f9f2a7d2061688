import { flush, type Level, type Logger } from "@spanlog/core";
import type { Boundary, View } from "@spanlog/core/internal";
import {
  type AnyObject,
  checkKeys,
  checkObject,
  checkType,
  DEBUG,
  ERROR,
  effectiveLevel,
  FATAL,
  INFO,
  invalid,
  isError,
  type LevelName,
  OFF,
  parseLevel,
  type Route,
  readProperty,
  requireThreshold,
  standardLevel,
  TRACE,
  UNREADABLE,
  viewOf,
  WARN,
} from "@spanlog/core/internal";
import { copyOf, interpolate, isObject, isPlain, maskLikeError, show } from "./arguments.ts";
import { chooseLogger, type LoggerOption } from "./logger-option.ts";
import { type Call, relay } from "./relay.ts";
import { reviveSerialized } from "./revive.ts";

/** The options of pino's `child` that apply. */
interface ChildOptions {
  /** A threshold for this object and its children, in place of the configured one. */
  level?: string;
  /** By top-level key, what to log in place of a value. */
  serializers?: Readonly<Record<string, (value: never) => unknown>>;
  msgPrefix?: string;
}

/** The options of `pinoLogger`. The default logger is the root. */
export interface PinoLoggerOptions extends LoggerOption, ChildOptions {}

/** An optional object or error, then a message with `%s`-style directives, then their values. */
type LogMethod = (...values: unknown[]) => void;

/** A logger that is called as pino's is. */
export interface PinoLogger extends Record<LevelName | "silent", LogMethod> {
  /** The configured level, until one is assigned for this object and its children. */
  level: string;
  child(bindings: object, options?: ChildOptions): PinoLogger;
  bindings(): Record<string, unknown>;
  setBindings(bindings: object): void;
  isLevelEnabled(level: string): boolean;
  flush(done?: () => void): void;
}

/** The route with another threshold. A logger that is turned off stays so. */
function atThreshold(route: Route, threshold: number): Route {
  const mayLog = (severity: number): boolean => {
    route.mayLog(severity);
    return severity >= threshold && route.floor !== OFF;
  };
  return Object.assign(Object.create(route), { threshold, mayLog });
}

class PinoAdapter implements PinoLogger {
  /** Fastify reads this, and lays it over its own. */
  readonly serializers: NonNullable<ChildOptions["serializers"]>;
  private readonly parent: PinoAdapter | undefined;
  private readonly prefix: string;
  private logger: Logger;
  private bound: AnyObject;
  private ownThreshold: number | undefined;

  constructor(logger: Logger, { level, serializers, msgPrefix }: ChildOptions, parent?: PinoAdapter) {
    if (serializers !== undefined) checkObject("serializers", serializers);
    this.logger = logger;
    this.parent = parent;
    this.bound = parent?.bound ?? {};
    this.serializers = serializers ? { ...parent?.serializers, ...serializers } : (parent?.serializers ?? {});
    this.prefix = (parent?.prefix ?? "") + (checkType("msgPrefix", msgPrefix, "string") ?? "");
    if (level) this.level = level;
  }

  get level(): string {
    const severity = this.threshold() ?? effectiveLevel(this.logger.name);
    return severity === OFF ? "silent" : standardLevel(Math.max(severity, 1)).name;
  }

  set level(level: string) {
    this.ownThreshold = requireThreshold("level", level);
  }

  trace(...values: unknown[]): void {
    write(this, TRACE, values, methods.trace);
  }

  debug(...values: unknown[]): void {
    write(this, DEBUG, values, methods.debug);
  }

  info(...values: unknown[]): void {
    write(this, INFO, values, methods.info);
  }

  warn(...values: unknown[]): void {
    write(this, WARN, values, methods.warn);
  }

  error(...values: unknown[]): void {
    write(this, ERROR, values, methods.error);
  }

  fatal(...values: unknown[]): void {
    write(this, FATAL, values, methods.fatal);
  }

  silent(): void {}

  child(bindings: object, options: ChildOptions = {}): PinoLogger {
    // Other unknown keys must pass, since Fastify adds its own; but to ignore this one would leak.
    const { redact } = options as AnyObject;
    if (redact) invalid("redact", redact, "given to configure(), not to a child logger");
    const child = new PinoAdapter(this.logger, options, this);
    child.setBindings(bindings);
    return child;
  }

  bindings(): AnyObject {
    return { ...this.bound };
  }

  setBindings(bindings: object): void {
    const serialized = this.serialize(copyOf(bindings ?? {}));
    this.bound = { ...this.bound, ...serialized };
    this.logger = this.logger.with(serialized);
  }

  isLevelEnabled(level: string): boolean {
    const severity = parseLevel(level)?.severity;
    if (severity === undefined) return false;
    return this.threshold() === undefined ? this.logger.enabled(level) : this.view().route.mayLog(severity);
  }

  flush(done?: () => void): void {
    void flush().then(done);
  }

  view(): View {
    const view = viewOf(this.logger);
    const threshold = this.threshold();
    return threshold === undefined ? view : { ...view, route: atThreshold(view.route, threshold) };
  }

  translate(values: unknown[]): Call {
    const first = typeof values[0] === "object" || values[0] === undefined ? values.shift() : undefined;
    const given = isError(first) ? { err: first } : first;
    const fields = isPlain(given) && !given.toJSON && !given.toLogValue ? this.serialize(copyOf(given)) : undefined;
    let message = values.shift();
    if (message === undefined && fields) {
      message = fields.msg ?? (isObject(fields.err) ? readProperty(fields.err, "message") : undefined);
      delete fields.msg;
    }
    const filled = typeof message === "string" ? interpolate(message, values) : show(message ?? "");
    const text = fields?.err ? maskLikeError(filled) : filled;
    return [this.prefix + text, fields ?? given];
  }

  private threshold(): number | undefined {
    return this.ownThreshold ?? this.parent?.threshold();
  }

  private serialize(fields: AnyObject): AnyObject {
    for (const [key, serializer] of Object.entries(this.serializers)) {
      const value = fields[key];
      if (value === undefined) continue;
      try {
        const serialized = serializer(value as never);
        fields[key] = isError(value) ? reviveSerialized(serialized) : serialized;
      } catch {
        fields[key] = UNREADABLE;
      }
    }
    return fields;
  }
}

const methods = PinoAdapter.prototype;

function write(adapter: PinoAdapter | undefined, level: Level, values: unknown[], boundary: Boundary): void {
  // A method that was passed around as a callback has lost its logger.
  const self = adapter instanceof PinoAdapter ? adapter : (pinoLogger() as PinoAdapter);
  relay(self.view(), level, boundary, () => self.translate(values));
}

/** A logger with pino's calling convention that writes to spanlog. Fastify accepts it as `loggerInstance`. */
export function pinoLogger(options: PinoLoggerOptions = {}): PinoLogger {
  checkKeys("the options of pinoLogger", options, ["logger", "level", "serializers", "msgPrefix"]);
  return new PinoAdapter(chooseLogger(options, ""), options);
}
