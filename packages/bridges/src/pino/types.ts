// pino's types, by shape alone: neither pino nor Node's types need be installed.
import type { LevelName } from "@spanlog/core/internal";
import type { LoggerOption } from "../logger-option.ts";

// biome-ignore lint/suspicious/noExplicitAny: pino's types have `any` in these places, and code for pino relies on it.
type Loose = any;

/** An optional object or error, then a message with `%s`-style directives, then their values. */
export type LogMethod = (...values: unknown[]) => void;

/** A method's type, so that a function of any one parameter fits, `never` included. */
type Serializer = { serialize(value: Loose): unknown }["serialize"];
type Listener = (...values: Loose[]) => void;
type Subscribing = "on" | "once" | "addListener" | "prependListener" | "prependOnceListener" | "off" | "removeListener";

/** pino's `redact`: paths, or paths with what to write in their place. */
export type Redaction =
  | readonly string[]
  | { paths: readonly string[]; censor?: string | ((value: Loose, path: string[]) => unknown); remove?: boolean };

/** The options of `child`, as pino defines them. */
export interface PinoChildOptions<CustomLevels extends string = never> {
  /** A threshold for this object and its children, in place of the configured one. A number is on pino's scale. */
  level?: string | number | undefined;
  /** More methods, each with its place on pino's scale: 35 lies between info and warn. */
  customLevels?: Readonly<Record<CustomLevels, number>> | undefined;
  /** By top-level key, what to log in place of a value. */
  serializers?: Readonly<Record<string, Serializer>> | undefined;
  /** Applied after the serializers, and before spanlog's own redaction. */
  redact?: Redaction | undefined;
  formatters?:
    | {
        /** Only `(label) => ({ level: label })`, which is how spanlog writes a level. Any other throws. */
        level?: (label: string, number: number) => object;
        bindings?: (bindings: Record<string, Loose>) => object;
        log?: (object: Record<string, Loose>) => object;
      }
    | undefined;
  msgPrefix?: string | undefined;
}

/** The options of `pinoLogger`: pino's, but for those that a sink or its format decides, which throw. */
export interface PinoLoggerOptions<CustomLevels extends string = never>
  extends LoggerOption,
    PinoChildOptions<CustomLevels> {
  /** The name of the logger, under `logger` if that is given too. The default is the root. */
  name?: string | undefined;
  /** Attributes for every record. By default there are none: the resource names the process. */
  base?: object | null | undefined;
  enabled?: boolean | undefined;
  useOnlyCustomLevels?: boolean | undefined;
  levelComparison?: "ASC" | "DESC" | ((current: number, expected: number) => boolean) | undefined;
  mixin?(object: object, level: number, logger: FullPinoLogger<CustomLevels>): object;
  mixinMergeStrategy?(object: object, mixed: object): object;
  hooks?: { logMethod?(this: FullPinoLogger, values: Loose, method: LogMethod, level: number): void } | undefined;
  onChild?(child: FullPinoLogger<CustomLevels>): void;
  /** The key of a call's object that holds its message, `msg` or `message`. */
  messageKey?: string | undefined;
  /** The key of a call's object that holds its main error. Default `err`. */
  errorKey?: string | undefined;
  /** An attribute to hold the fields of each call. */
  nestedKey?: string | undefined;
  /** Only true or pino's `isoTime`, which is how spanlog writes a time. Any other throws. */
  timestamp?: boolean | (() => string) | undefined;
}

interface ChildOptions {
  level?: string;
  serializers?: Readonly<Record<string, (value: never) => unknown>>;
  msgPrefix?: string;
}

/** The part of pino's logger that most code uses, small enough to implement by hand. A `FullPinoLogger` is one. */
export interface PinoLogger extends Record<LevelName | "silent", LogMethod> {
  level: string;
  child(bindings: object, options?: ChildOptions): PinoLogger;
  bindings(): Record<string, unknown>;
  setBindings(bindings: object): void;
  isLevelEnabled(level: string): boolean;
  flush(done?: () => void): void;
}

/** A logger that stands wherever pino's does. It emits `level-change` when `level` is assigned. */
export interface FullPinoLogger<CustomLevels extends string = never>
  extends Record<LevelName | "silent", LogMethod>,
    Record<Subscribing, <Self>(this: Self, event: Loose, listener: Listener) => Self> {
  /** The configured level, until one is assigned for this object and its children. */
  level: string;
  readonly levelVal: number;
  readonly levels: { values: Record<string, number>; labels: Record<number, string> };
  readonly customLevels: Record<CustomLevels, number>;
  readonly useOnlyCustomLevels: boolean;
  readonly useLevelLabels: boolean;
  readonly msgPrefix: string | undefined;
  /** The version of pino that it is tested against. */
  readonly version: string;
  child<Added extends string = never>(
    bindings: object,
    options?: PinoChildOptions<Added>,
  ): FullPinoLogger<CustomLevels | Added> & Record<CustomLevels | Added, LogMethod>;
  // pino-http infers the custom levels from the second signature. Without it, it takes every member for a level.
  get onChild(): ((child: Loose) => void) & ((child: Record<CustomLevels, Loose>) => void);
  set onChild(listener: (child: Loose) => void);
  bindings(): Record<string, Loose>;
  setBindings(bindings: object): void;
  isLevelEnabled(level: string): boolean;
  /** Flushes every sink. */
  flush(done?: (error?: Error) => void): void;
  emit(event: Loose, ...values: Loose[]): boolean;
  removeAllListeners(event?: Loose): this;
  setMaxListeners(count: number): this;
  getMaxListeners(): number;
  listeners(event: Loose): Listener[];
  rawListeners(event: Loose): Listener[];
  listenerCount(event: Loose, listener?: Loose): number;
  eventNames(): Loose[];
}
