import type { Context, Span } from "@opentelemetry/api";
import { slot } from "../base/registry.ts";
import { flush } from "../config/lifecycle.ts";
import { Route } from "../config/route.ts";
import { bind } from "../record/bindings.ts";
import { DEBUG, ERROR, FATAL, INFO, type LevelInput, parseLevel, TRACE, WARN } from "../record/levels.ts";
import { withSpan } from "../record/trace-ids.ts";
import { reasonOf, reportOnce } from "../report.ts";
import { cleanName } from "../values/text.ts";
import type { AttributeMap, Attributes, AttributesOrCaught } from "./attribute-types.ts";
import { contextOf, submit, type View } from "./capture.ts";
import type { AnyEvent, EventArguments, EventFields, LogEvent } from "./events.ts";
import { runScope, type ScopeOptions } from "./scope.ts";
import { startTimer, type Timer, type TimingOptions } from "./timer.ts";

/**
 * Writes records. No call throws, and none changes its arguments.
 *
 * A message is usually a string. It may be an error, any other value, or a function that returns one and runs only
 * if the record is logged. From `warn` up, the second argument may be whatever a `catch` caught.
 */
export interface Logger {
  /** The dotted name; empty for the root. */
  readonly name: string;
  trace(message: unknown, attributes?: Attributes): void;
  debug(message: unknown, attributes?: Attributes): void;
  info(message: unknown, attributes?: Attributes): void;
  warn<Given>(message: unknown, attributes?: AttributesOrCaught<Given>): void;
  error<Given>(message: unknown, attributes?: AttributesOrCaught<Given>): void;
  fatal<Given>(message: unknown, attributes?: AttributesOrCaught<Given>): void;
  /** Logs at any level. An unknown one is logged as info, with one warning. */
  log<Given>(level: LevelInput, message: unknown, attributes?: AttributesOrCaught<Given>): void;
  /** Logs an event from `defineEvent`. The compiler refuses a wrong, missing or extra field. */
  emit<Fields extends EventFields, const Given>(
    event: LogEvent<Fields>,
    ...fields: EventArguments<Fields, Given>
  ): void;
  /** Whether a record at this level would be captured here and now. */
  enabled(level: LevelInput): boolean;
  /** The logger one step down the hierarchy. It keeps what this view has bound. */
  child(name: string): Logger;
  /** A view that adds these attributes, as they are now, to each record. The call's own win over them. */
  with(attributes: AttributeMap): Logger;
  /** A view that tags each record. `raw` prints the message alone in text formats; `flush` flushes after it. */
  tag(...tags: string[]): Logger;
  /** A view that logs only the first time for this logger and key. The 5,000 most recent keys are remembered. */
  once(key: string): Logger;
  /** A view that correlates with this span or context instead of the active one. */
  in(spanOrContext: Span | Context | undefined): Logger;
  /** A view for use inside a wrapper: source locations skip `count` frames, and so name the wrapper's caller. */
  skipFrames(count?: number): Logger;
  /** Starts a timer. Ending it logs its duration and feeds the `spanlog.timer.duration` histogram. */
  timer(name: string, options?: TimingOptions): Timer;
  /** With `flush`, the result is always a promise, which settles once the records have been delivered. */
  scope<T>(name: string, fn: (span: Span) => T, options: ScopeOptions & { flush: true }): Promise<Awaited<T>>;
  /** Runs `fn`, sync or async, in a span of its own, and logs entry, exit, duration and failure. Rethrows. */
  scope<T>(name: string, fn: (span: Span) => T, options?: ScopeOptions): T;
}

const MAX_TAGS = 32;
/** The first names, which are the static ones, are kept for good. Later ones take turns in a small cache. */
const MAX_LOGGERS = 10_000;
const MAX_RECENT_LOGGERS = 1000;

export const named = /* @__PURE__ */ slot("loggers", () => ({
  loggers: new Map<string, Logger>(),
  recentLoggers: new Map<string, Logger>(),
}));

const toName = (name: unknown): string => cleanName(typeof name === "string" ? name : reasonOf(name));

/** A method that was passed around as a callback has lost its logger, and logs through the root. */
export function viewOf(logger: Logger | undefined): View {
  return (logger as ViewLogger | undefined)?.spanlogView ?? (getLogger() as ViewLogger).spanlogView;
}

class ViewLogger implements Logger {
  readonly spanlogView: View;

  constructor(view: View) {
    this.spanlogView = view;
  }

  get name(): string {
    return this.spanlogView.route.name;
  }

  trace(message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    if (view.route.mayLog(1)) submit(view, TRACE, message, attributes, methods.trace);
  }

  debug(message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    if (view.route.mayLog(5)) submit(view, DEBUG, message, attributes, methods.debug);
  }

  info(message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    if (view.route.mayLog(9)) submit(view, INFO, message, attributes, methods.info);
  }

  warn(message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    if (view.route.mayLog(13)) submit(view, WARN, message, attributes, methods.warn);
  }

  error(message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    if (view.route.mayLog(17)) submit(view, ERROR, message, attributes, methods.error);
  }

  fatal(message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    if (view.route.mayLog(21)) submit(view, FATAL, message, attributes, methods.fatal);
  }

  log(input: LevelInput, message: unknown, attributes?: unknown): void {
    const view = viewOf(this);
    const known = parseLevel(input);
    if (!known) reportOnce(`"${reasonOf(input)}" is not a level, so its records are logged as info`, "unknown level");
    const level = known ?? INFO;
    if (view.route.mayLog(level.severity)) submit(view, level, message, attributes, methods.log);
  }

  emit(event: LogEvent<EventFields>, fields?: unknown): void {
    const view = viewOf(this);
    const defined = typeof (event as AnyEvent)?.conform === "function" ? (event as AnyEvent) : undefined;
    if (!defined) reportOnce("emit takes an event from defineEvent; anything else is logged as an info message");
    const level = defined?.level ?? INFO;
    if (view.route.mayLog(level.severity))
      submit(view, level, defined?.message ?? event, fields, methods.emit, defined);
  }

  enabled(input: LevelInput): boolean {
    const view = viewOf(this);
    const { severity } = parseLevel(input) ?? INFO;
    const { route } = view;
    return route.mayLog(severity) && (severity >= route.threshold || route.isWanted(severity, contextOf(view), view));
  }

  child(name: string): Logger {
    const view = viewOf(this);
    const child = getLogger([view.route.name, toName(name)].filter(Boolean).join("."));
    const isBare = !view.bindings && !view.tags && !view.context && view.onceKey === undefined && !view.skipFrames;
    return isBare ? child : new ViewLogger({ ...view, route: viewOf(child).route });
  }

  with(attributes: object): Logger {
    const view = viewOf(this);
    return new ViewLogger({ ...view, bindings: bind(attributes, view.bindings) });
  }

  tag(...added: string[]): Logger {
    const view = viewOf(this);
    const tags = [...new Set([...(view.tags ?? []), ...added.map(toName)])].slice(0, MAX_TAGS);
    return new ViewLogger({ ...view, tags: tags.length > 0 ? Object.freeze(tags) : undefined });
  }

  once(key: string): Logger {
    return new ViewLogger({ ...viewOf(this), onceKey: toName(key) });
  }

  in(target: Span | Context | undefined): Logger {
    const view = viewOf(this);
    const { spanContext, getValue } = (target ?? {}) as Partial<Span & Context>;
    if (typeof getValue === "function") return new ViewLogger({ ...view, context: () => target as Context });
    if (typeof spanContext !== "function") return new ViewLogger(view);
    return new ViewLogger({ ...view, context: () => withSpan(contextOf(view), target as Span) });
  }

  skipFrames(count = 1): Logger {
    const view = viewOf(this);
    return new ViewLogger({
      ...view,
      skipFrames: view.skipFrames + (typeof count === "number" && count > 0 ? Math.floor(count) : 0),
    });
  }

  timer(name: string, options?: TimingOptions): Timer {
    return startTimer(viewOf(this), toName(name), options);
  }

  scope<T>(name: string, fn: (span: Span) => T, options?: ScopeOptions): T {
    const run = (): T => runScope(viewOf(this), toName(name), fn, options, methods.scope);
    return options?.flush ? ((async () => run())().finally(flush) as T) : run();
  }
}

const methods = ViewLogger.prototype;

export const loggerOf = (view: View): Logger => new ViewLogger(view);

/** A class, as `getLogger` takes it. */
export type Class = abstract new (...parameters: never[]) => unknown;

/**
 * The logger with this name, or named after this class. Dots make the hierarchy, and no name gives the root.
 * It can be called before `configure`: a logger follows every later configuration.
 */
export function getLogger(nameOrClass: string | Class = ""): Logger {
  const { loggers, recentLoggers } = named;
  const given = typeof nameOrClass === "function" ? nameOrClass.name : nameOrClass;
  const known = loggers.get(given) ?? recentLoggers.get(given);
  if (known) return known;
  const name = toName(given);
  if (name !== given) return getLogger(name);
  const route = new Route(name);
  const logger = new ViewLogger({
    route,
    bindings: undefined,
    tags: undefined,
    context: undefined,
    onceKey: undefined,
    skipFrames: 0,
  });
  if (recentLoggers.size >= MAX_RECENT_LOGGERS) recentLoggers.clear();
  (loggers.size < MAX_LOGGERS ? loggers : recentLoggers).set(name, logger);
  return logger;
}
