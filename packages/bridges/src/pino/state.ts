import type { Logger } from "@spanlog/core";
import { ALL, type AnyObject, effectiveLevel, OFF, type Route, type View, viewOf } from "@spanlog/core/internal";
import { serialize } from "./call.ts";
import type { PinoLevel } from "./levels.ts";
import type { Settings } from "./settings.ts";
import type { LogMethod } from "./types.ts";

/** pino leaves these out of bindings, where they were once options. */
const NOT_BOUND = ["level", "serializers", "formatters", "customLevels"];

const openRoutes = /* @__PURE__ */ new WeakMap<Route, Route>();

/** The route without its threshold, for calls that have passed one of their own. */
function opened(route: Route): Route {
  if (!openRoutes.has(route)) {
    openRoutes.set(route, Object.assign(Object.create(route), { threshold: ALL, mayLog: () => true }));
  }
  return openRoutes.get(route) as Route;
}

/** What stands behind one pino-like object: its spanlog logger, its bindings and its threshold. */
export class State {
  readonly settings: Settings;
  /** The level methods as they were made, by which a replaced one is recognised. */
  readonly methods: Record<string, LogMethod> = {};
  bindings: AnyObject;
  /** A threshold on pino's scale, which beats those of the ancestors. */
  assigned: number | undefined;
  /** One that only stands in for the configuration. pino lets a child follow a parent whose level it repeats. */
  repeated: number | undefined;
  readonly parent: State | undefined;
  private readonly formatBindings: ((bindings: AnyObject) => object) | undefined;
  private logger: Logger;

  constructor(source: Logger | State, settings: Settings, formatBindings: State["formatBindings"]) {
    this.parent = source instanceof State ? source : undefined;
    this.logger = this.parent?.logger ?? (source as Logger);
    this.bindings = this.parent?.bindings ?? {};
    this.settings = settings;
    this.formatBindings = formatBindings;
  }

  /** The threshold that the application chose, in place of the configured one. */
  private get chosen(): number | undefined {
    return this.assigned ?? this.parent?.chosen ?? this.repeated;
  }

  get threshold(): number {
    return this.chosen ?? this.settings.scale.fromSeverity(effectiveLevel(this.logger.name));
  }

  /** The view to log through at this level, or undefined if the level is off. A logger that is turned off stays so. */
  viewFor({ value, level }: PinoLevel): View | undefined {
    const { chosen, logger } = this;
    if (chosen === undefined) return logger.enabled(level) ? viewOf(logger) : undefined;
    if (!this.settings.scale.passes(value, chosen)) return undefined;
    const view = viewOf(logger);
    if (view.route.mayLog(level.severity) && level.severity >= view.route.threshold) return view;
    return view.route.floor === OFF ? undefined : { ...view, route: opened(view.route) };
  }

  /** `name` is left out of the attributes while it only repeats the name that the logger was given. */
  bind(given: object, loggerName = this.bindings.name): void {
    const added = serialize(
      this.formatBindings ? (this.formatBindings(given as AnyObject) ?? {}) : given,
      this.settings,
    );
    for (const key of NOT_BOUND) if (key in added) delete added[key];
    const { name, ...unnamed } = added;
    this.bindings = { ...this.bindings, ...added };
    this.logger = this.logger.with(name === loggerName ? unnamed : added);
  }
}
