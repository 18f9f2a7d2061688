import { flush } from "@spanlog/core";
import { type AnyObject, checkKeys, contextOf, readProperty, viewOf } from "@spanlog/core/internal";
import { isObject, maskLikeError, show } from "../arguments.ts";
import { withOrigin } from "../echo.ts";
import { PinoEchoGuard } from "../instrumented.ts";
import { chooseLogger, type LoggerOption } from "../logger-option.ts";
import { type Call, relay } from "../relay.ts";
import { adoptIds } from "../remote-span.ts";
import { reviveSerialized } from "../revive.ts";
import { levelAt } from "./levels.ts";

/** A stream for pino to write to. */
export interface PinoDestination {
  write(line: string): void;
  flush(done?: () => void): void;
}

/** What pino sets before each write, on a stream that asks for it. */
interface Metadata {
  lastLevel?: number;
  lastObj?: object;
  lastLogger?: object;
}

/** The record has its own time and level, and the resource names the process. */
const ENVELOPE = ["level", "time", "pid", "hostname"];

/** Gives back the types that JSON lost, but only where pino wrote the value itself and no censor or serializer did. */
function restoreTypes(written: unknown, original: unknown): unknown {
  if (typeof original === "bigint" || original instanceof Number) {
    return written === Number(original) ? original : written;
  }
  if (typeof original === "number") return written === null && !Number.isFinite(original) ? original : written;
  if (!isObject(written) || !isObject(original)) return written;
  if (original instanceof Uint8Array) return JSON.stringify(written) === JSON.stringify(original) ? original : written;
  for (const key of Object.keys(written)) written[key] = restoreTypes(written[key], readProperty(original, key));
  return written;
}

function parse(line: string): AnyObject | undefined {
  try {
    const parsed: unknown = JSON.parse(line);
    return isObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/**
 * A destination for `pino(options, destination)` or `pino.multistream`. It takes what pino's own serializers and
 * redaction have left, within the call, so the active trace is kept. The default logger is the root.
 */
export function pinoDestination(options: LoggerOption = {}): PinoDestination {
  checkKeys("the options of pinoDestination", options, ["logger"]);
  const view = viewOf(chooseLogger(options, ""));
  const echo = new PinoEchoGuard(view);
  let keys = { messageKey: "msg", errorKey: "err" };

  function write(this: Metadata | undefined, line: string): void {
    const { lastLevel, lastObj = {}, lastLogger } = this ?? {};
    // Or the last record's data would stay in memory.
    if (this) this.lastObj = undefined;
    echo.lineTaken();
    let context = withOrigin(contextOf(view), lastLogger);
    const parsed = parse(line);
    const level = levelAt(lastLevel ?? (typeof parsed?.level === "number" ? parsed.level : 30));
    relay({ ...view, context: () => context }, level, write, (): Call => {
      if (!parsed) return [line.trimEnd()];
      restoreTypes(parsed, lastObj);
      const { [keys.messageKey]: message = "", [keys.errorKey]: error, ...fields } = parsed;
      for (const key of ENVELOPE) if (!Object.hasOwn(lastObj, key)) delete fields[key];
      context = adoptIds(context, fields);
      if (error === undefined) return [show(message), fields];
      const revived = reviveSerialized(error);
      return [maskLikeError(show(message)), { ...fields, [revived === error ? keys.errorKey : "err"]: revived }];
    });
  }

  const destination = {
    [Symbol.for("pino.metadata")]: true,
    // This is how pino tells a destination from options.
    writable: true,
    write,
    flush: (done?: () => void) => void flush().then(done),
    emit(_event: string, message?: { code?: string; config: typeof keys }): void {
      if (message?.code !== "PINO_CONFIG") return;
      keys = message.config;
      echo.arm();
    },
  };
  return destination;
}
