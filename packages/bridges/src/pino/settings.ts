import { type AnyObject, checkChoice, checkKeys, checkObject, checkType } from "@spanlog/core/internal";
import { copyOf } from "../arguments.ts";
import { Scale } from "./levels.ts";
import { compileRedaction, type Redactor } from "./redact.ts";
import type { PinoChildOptions, PinoLoggerOptions } from "./types.ts";

type Options = PinoLoggerOptions<string>;
type ChildOptions = PinoChildOptions<string>;

/** Checked options, which a child shares with its parent unless it has some of its own. */
export interface Settings {
  readonly scale: Scale;
  readonly serializers: Readonly<Record<string, ((value: unknown) => unknown) | undefined>>;
  readonly redact: Redactor | undefined;
  readonly formatLog: ((object: object) => object) | undefined;
  readonly prefix: string | undefined;
  readonly mixin: Options["mixin"];
  readonly merge: (object: object, mixed: object) => object;
  readonly hook: NonNullable<Options["hooks"]>["logMethod"];
  readonly messageKey: string;
  readonly errorKey: string;
  readonly nestedKey: string | undefined;
}

const OPTIONS =
  `logger name level enabled base serializers redact formatters hooks mixin mixinMergeStrategy msgPrefix onChild
  customLevels useOnlyCustomLevels levelComparison messageKey errorKey nestedKey timestamp safe`.split(/\s+/);

const BY_SINKS = "give sinks to start() or configure(), such as stdoutSink(), fileSink() or otlpSink()";
const BY_FORMAT = 'give the sink a format: "ecs", "gcp", or a function from a record to its line';
/** pino's options for what spanlog decides elsewhere. */
const ELSEWHERE: Readonly<Record<string, string>> = {
  transport: `${BY_SINKS}; for pino-pretty, stdoutSink({ format: "pretty" })`,
  prettyPrint: 'use stdoutSink({ format: "pretty" })',
  browser: "give sinks to configure(), such as consoleSink() or otlpSink()",
  crlf: BY_FORMAT,
  depthLimit: "use configure({ limits: { depth } })",
  edgeLimit: "use configure({ limits: { entries } })",
};

function refuse(what: string, advice: string): never {
  throw new TypeError(`spanlog: pinoLogger does not take ${what}. Instead, ${advice}`);
}

export const refuseDestination = (): never => refuse("a destination", BY_SINKS);

/** Options that shape pino's line pass only if they ask for what spanlog's line has anyway. */
function checkLineOptions({ timestamp = true, messageKey = "msg", hooks }: Options): void {
  if (
    timestamp !== true &&
    !(typeof timestamp === "function" && /^,"time":"[\d-]+T[\d:]+\.\d{3}Z"$/.test(timestamp()))
  ) {
    refuse('this "timestamp": every record has a time, in ISO 8601', `remove the option, or ${BY_FORMAT}`);
  }
  if (messageKey !== "msg" && messageKey !== "message") refuse('this "messageKey": a line has "message"', BY_FORMAT);
  if ((hooks as AnyObject | undefined)?.streamWrite) {
    refuse('"hooks.streamWrite"', `mask text with configure({ redact: { patterns } }), or ${BY_FORMAT}`);
  }
}

function checkFormatters(formatters: NonNullable<ChildOptions["formatters"]>, scale: Scale): void {
  checkKeys("formatters", formatters, ["level", "bindings", "log"]);
  for (const [name, formatter] of Object.entries(formatters)) checkType(`formatters.${name}`, formatter, "function");
  const { level } = formatters;
  if (level && scale.all.some(({ label, value }) => JSON.stringify(level(label, value)) !== `{"level":"${label}"}`)) {
    refuse('this "formatters.level": a line has the level\'s name under "level"', BY_FORMAT);
  }
}

function mergeSerializers(inherited: Settings["serializers"], added: object): Settings["serializers"] {
  checkObject("serializers", added);
  const serializers = Object.assign(Object.create(null), inherited, added);
  // Fastify chains the serializers of nested plugins by their prototypes.
  for (const key in added) {
    serializers[key] = checkType(`serializers.${key}`, (added as AnyObject)[key] || undefined, "function");
  }
  return serializers;
}

/** Unknown keys pass, as in pino: Fastify and pino-http give `child` all their own options too. */
export function childSettings(parent: Settings, options: ChildOptions): Settings {
  const { customLevels, serializers, redact, formatters, msgPrefix } = options;
  if (!customLevels && !serializers && !redact && !formatters && msgPrefix === undefined) return parent;
  const scale = customLevels ? parent.scale.with(customLevels) : parent.scale;
  if (formatters) checkFormatters(formatters, scale);
  checkType("msgPrefix", msgPrefix, "string");
  return {
    ...parent,
    scale,
    serializers: serializers ? mergeSerializers(parent.serializers, serializers) : parent.serializers,
    redact: redact ? compileRedaction(redact) : parent.redact,
    formatLog: (formatters?.log as Settings["formatLog"]) ?? parent.formatLog,
    prefix: msgPrefix === undefined ? parent.prefix : (parent.prefix ?? "") + msgPrefix,
  };
}

/** Throws for an option that is unknown, or that spanlog has elsewhere: none is ignored. */
export function rootSettings(options: Options): Settings {
  if (typeof options === "string" || typeof (options as AnyObject | null)?.write === "function") refuseDestination();
  checkObject("the options of pinoLogger", options);
  const given = { ...options } as AnyObject;
  for (const [key, advice] of Object.entries(ELSEWHERE)) {
    if (given[key]) refuse(`"${key}"`, advice);
    delete given[key];
  }
  checkKeys("the options of pinoLogger", given, OPTIONS);
  checkChoice("safe", given.safe, [true]);
  checkKeys("hooks", options.hooks ?? {}, ["logMethod", "streamWrite"]);
  checkLineOptions(options);
  const { customLevels, useOnlyCustomLevels = false, levelComparison = "ASC", mixinMergeStrategy } = options;
  const defaults: Settings = {
    scale: new Scale(customLevels ?? {}, useOnlyCustomLevels, levelComparison),
    // Fastify prefers a logger's own to its default, which would flatten an error that spanlog can log whole.
    serializers: Object.assign(Object.create(null), { err: (error: unknown) => error }),
    redact: undefined,
    formatLog: undefined,
    prefix: undefined,
    mixin: checkType("mixin", options.mixin || undefined, "function"),
    merge:
      checkType("mixinMergeStrategy", mixinMergeStrategy, "function") ??
      ((object, mixed) => ({ ...mixed, ...copyOf(object) })),
    hook: checkType("hooks.logMethod", options.hooks?.logMethod, "function"),
    messageKey: options.messageKey ?? "msg",
    errorKey: checkType("errorKey", options.errorKey, "string") ?? "err",
    nestedKey: checkType("nestedKey", options.nestedKey || undefined, "string"),
  };
  return childSettings(defaults, { ...options, customLevels: undefined });
}
