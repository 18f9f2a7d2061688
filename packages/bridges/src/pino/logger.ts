import { flush } from "@spanlog/core";
import {
  type AnyObject,
  type Boundary,
  checkObject,
  checkType,
  hostProcess,
  invalid,
  type View,
} from "@spanlog/core/internal";
import { show } from "../arguments.ts";
import { chooseLogger } from "../logger-option.ts";
import { relay } from "../relay.ts";
import { translate } from "./call.ts";
import { type PinoLevel, SILENT } from "./levels.ts";
import { childSettings, refuseDestination, rootSettings } from "./settings.ts";
import { State } from "./state.ts";
import type { FullPinoLogger, LogMethod, PinoChildOptions, PinoLoggerOptions } from "./types.ts";

const PINO_VERSION = "10.4.0";
const STATE = /* @__PURE__ */ Symbol("spanlog.pino");

type Instance = FullPinoLogger<string> & AnyObject & { [STATE]: State };

const ownerOf = (receiver: unknown, fallback: Instance): Instance =>
  (receiver as Instance | undefined)?.[STATE] ? (receiver as Instance) : fallback;

function write(logger: Instance, view: View, { level, value }: PinoLevel, values: unknown[], boundary: Boundary): void {
  relay(view, level, boundary, () => translate(values, logger[STATE].settings, value, logger));
}

function writeHooked(logger: Instance, view: View, pinoLevel: PinoLevel, values: unknown[], boundary: Boundary): void {
  function method(this: unknown, ...given: unknown[]): void {
    const target = ownerOf(this, logger);
    write(target, target[STATE].viewFor(pinoLevel) ?? view, pinoLevel, given, boundary);
  }
  try {
    logger[STATE].settings.hook?.call(logger, values, method, pinoLevel.value);
  } catch (error) {
    // The hook may be what removes secrets, so the record stands without the call's values.
    relay(view, pinoLevel.level, boundary, () => {
      throw error;
    });
  }
}

/** A method that is passed around as a callback stays with `home`, and so with its serializers. */
function createMethod(home: Instance, pinoLevel: PinoLevel): LogMethod {
  return function log(this: unknown, ...values: unknown[]): void {
    const logger = ownerOf(this, home);
    const view = logger[STATE].viewFor(pinoLevel);
    if (view) (logger[STATE].settings.hook ? writeHooked : write)(logger, view, pinoLevel, values, log);
  };
}

/** Whether this is a child on which the application has put nothing. */
function isBareChild(logger: Partial<Instance>): boolean {
  const { parent, methods = {} } = logger[STATE] ?? {};
  return parent !== undefined && Object.keys(logger).every((key) => key in methods && logger[key] === methods[key]);
}

/** As in pino, a child inherits whatever the application has put on its parent, a replaced level method included. */
function createInstance(parent: Partial<Instance>, state: State): Instance {
  // Making a prototype of each request's logger would cost more than all its records.
  const instance: Instance = Object.create(isBareChild(parent) ? Object.getPrototypeOf(parent) : parent);
  instance[STATE] = state;
  for (const pinoLevel of state.settings.scale.all) {
    const { label } = pinoLevel;
    const original = parent[STATE]?.methods[label];
    state.methods[label] = createMethod(instance, pinoLevel);
    if (!original || parent[label] === original) instance[label] = state.methods[label];
  }
  return instance;
}

const createMembers = (): ThisType<Instance> & object => ({
  [STATE]: undefined,
  version: PINO_VERSION,
  useLevelLabels: false,
  [Symbol.toStringTag]: "Pino",
  silent(): void {},
  onChild(): void {},
  /** Requests and jobs hold their logger, whose methods are no data. */
  toLogValue: (): object => ({}),

  get level(): string {
    return this.levels.labels[this.levelVal] as string;
  },
  set level(level: string) {
    const before = [this.level, this.levelVal];
    this[STATE].assigned = this[STATE].settings.scale.require(level);
    this.emit?.("level-change", this.level, this.levelVal, ...before, this);
  },
  get levelVal(): number {
    return this[STATE].threshold;
  },
  set levelVal(value: number) {
    invalid("levelVal", value, "left alone: assign level");
  },
  get levels(): FullPinoLogger["levels"] {
    return this[STATE].settings.scale.mapping;
  },
  get customLevels(): object {
    return this[STATE].settings.scale.custom;
  },
  get useOnlyCustomLevels(): boolean {
    return this[STATE].settings.scale.isOnlyCustom;
  },
  get msgPrefix(): string | undefined {
    return this[STATE].settings.prefix;
  },
  /** Fastify lays these over its own. */
  get [Symbol.for("pino.serializers")](): object {
    return this[STATE].settings.serializers;
  },

  child(bindings: object | undefined, given?: PinoChildOptions<string> | null): Instance {
    const options = given ?? {};
    const state = new State(this[STATE], childSettings(this[STATE].settings, options), options.formatters?.bindings);
    state.bind(bindings ?? {});
    const child = createInstance(this, state);
    if (options.level && options.level === this.level) state.repeated = this.levelVal;
    else if (options.level) child.level = options.level as string;
    this.onChild(child);
    return child;
  },
  bindings(): AnyObject {
    const { pid: _pid, hostname: _hostname, ...bindings } = this[STATE].bindings;
    return bindings;
  },
  setBindings(bindings: object | undefined): void {
    this[STATE].bind(bindings ?? {});
  },
  isLevelEnabled(level: string): boolean {
    const { scale } = this[STATE].settings;
    const value = scale.find(level);
    const pinoLevel = scale.all.find((known) => known.value === value);
    return pinoLevel ? this[STATE].viewFor(pinoLevel) !== undefined : value === SILENT;
  },
  flush(done?: (() => void) | null): void {
    checkType("the callback of flush", done ?? undefined, "function");
    void flush().then(() => done?.());
  },
});

/**
 * The end of every logger's prototype chain. pino-http reads two of pino's private symbols for its `customProps`, and
 * without importing pino they can only be known by their descriptions.
 */
function createBase(): object {
  const events = hostProcess?.getBuiltinModule?.("events") as { prototype: object } | undefined;
  return new Proxy(Object.create(events?.prototype ?? Object.prototype), {
    get(target, key, logger: Instance): unknown {
      const description = typeof key === "symbol" && key.description;
      if (description === "pino.stringify") return show;
      if (description === "pino.chindings") return `,${show(logger[STATE]?.bindings ?? {}).slice(1, -1)}`;
      return Reflect.get(target, key, logger);
    },
  });
}

/** What pino gives `formatters.bindings` when there is no `base`. */
function processBindings(): AnyObject {
  const os = hostProcess?.getBuiltinModule?.("os") as { hostname(): string } | undefined;
  return { pid: (hostProcess as AnyObject | undefined)?.pid, hostname: os?.hostname() };
}

let prototype: object | undefined;

/**
 * A logger that stands wherever a pino logger does, and writes to spanlog. It takes pino's options, and throws for
 * those that a sink or its format decides, with what to do instead. Its level methods never throw.
 */
export function pinoLogger<CustomLevels extends string = never>(
  options?: PinoLoggerOptions<CustomLevels>,
): FullPinoLogger<CustomLevels> & Record<CustomLevels, LogMethod>;
export function pinoLogger(options: PinoLoggerOptions<string> = {}, destination?: unknown): object {
  if (destination !== undefined) refuseDestination();
  const settings = rootSettings(options);
  const { base, formatters, onChild } = options;
  const name = checkType("name", options.name, "string");
  const logger = chooseLogger(options, "");
  const state = new State(name ? logger.child(name) : logger, settings, formatters?.bindings);
  if (base) checkObject("base", base);
  if (base !== null) state.bind({ ...(base ?? (formatters?.bindings && processBindings())), name }, name);
  const level = checkType("enabled", options.enabled, "boolean") === false ? "silent" : options.level;
  // The configured level means nothing in another order, so that has pino's default.
  if (level || (options.levelComparison ?? "ASC") !== "ASC") state.assigned = settings.scale.require(level || "info");
  prototype ??= Object.setPrototypeOf(createMembers(), createBase());
  const root = createInstance(prototype as object, state);
  if (onChild) root.onChild = checkType("onChild", onChild, "function");
  return root as never;
}
