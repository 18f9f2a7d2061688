// From the arguments of a pino call to a spanlog call, in pino's order: mixin, formatter, serializers, redaction.
import { type AnyObject, isError, readProperty, UNREADABLE } from "@spanlog/core/internal";
import { copyOf, isObject, maskLikeError, show } from "../arguments.ts";
import type { Call } from "../relay.ts";
import { reviveSerialized } from "../revive.ts";
import { asFields, fromHttp } from "./contents.ts";
import type { Settings } from "./settings.ts";
import type { FullPinoLogger } from "./types.ts";

function fill(directive: string, value: unknown, { redact }: Settings): string {
  switch (directive) {
    case "%s":
      return isError(value) ? show(value) : String(value);
    case "%d":
    case "%f":
    case "%i":
      if (value === undefined || value === null) return directive;
      return String(directive === "%i" ? Math.floor(Number(value)) : Number(value));
    case "%j":
    case "%o":
    case "%O":
      if (value === undefined) return directive;
      return typeof value === "string" ? `'${value}'` : show(redact ? redact(value) : value);
    default:
      return directive;
  }
}

/** Unlike the console, pino spends a value on any character after `%`, and never shows an object's insides for `%s`. */
function interpolate(template: string, values: readonly unknown[], settings: Settings): string {
  let used = 0;
  return template.replace(/%./gs, (directive) => {
    if (directive === "%%") return "%";
    try {
      return used < values.length ? fill(directive, values[used++], settings) : directive;
    } catch {
      return UNREADABLE;
    }
  });
}

function formatMessage(given: unknown, values: readonly unknown[], settings: Settings): unknown {
  const { prefix, redact } = settings;
  if (given === undefined || given === null) return given;
  const message = prefix === undefined ? given : prefix + fill("%s", given, settings);
  if (typeof message !== "string") return redact && isObject(message) ? redact(message) : message;
  return values.length > 0 ? interpolate(message, values, settings) : message;
}

/** A copy of the object's own keys, after the serializers and the redaction. */
export function serialize(source: object, { serializers, errorKey, redact }: Settings): AnyObject {
  const fields = copyOf(source);
  const errorKeys: string[] = [];
  for (const key of Object.keys(fields)) {
    const given = fields[key];
    const serializer = serializers[key] || (key === errorKey && serializers.err);
    try {
      if (serializer && given !== undefined) fields[key] = serializer(given);
    } catch {
      fields[key] = UNREADABLE;
    }
    if (fields[key] === undefined || typeof fields[key] === "function") delete fields[key];
    else if (fields[key] !== given && isError(given)) errorKeys.push(key);
  }
  const censored = redact ? redact(fields) : fields;
  // A removed field must not hide a binding of the same name.
  if (censored !== fields)
    for (const key of Object.keys(censored)) if (censored[key] === undefined) delete censored[key];
  // Only now, since a path names the keys that the serializer wrote.
  for (const key of errorKeys)
    if (key in censored && !isError(censored[key])) censored[key] = reviveSerialized(censored[key]);
  return censored;
}

/** spanlog finds the main error under `err` or `error`, at the top. */
function arrange(fields: AnyObject, { errorKey, nestedKey }: Settings): AnyObject {
  if (errorKey === "err" && nestedKey === undefined) return fields;
  const { [errorKey]: error, ...others } = fields;
  const isMain = isError(error) && (nestedKey !== undefined || !("err" in others));
  const rest = isMain ? others : fields;
  const hasFields = Object.keys(rest).length > 0;
  return { ...(nestedKey !== undefined && hasFields ? { [nestedKey]: rest } : rest), ...(isMain && { err: error }) };
}

/** `logger` and `level` are for the mixin. */
export function translate(
  values: readonly unknown[],
  settings: Settings,
  level: number,
  logger: FullPinoLogger<string>,
): Call {
  const { messageKey, errorKey, mixin, formatLog } = settings;
  const [first] = values;
  const hasObject = first === null ? values.length > 1 : typeof first === "object" || first === undefined;
  const at = hasObject ? 1 : 0;
  let message = formatMessage(values[at], values.slice(at + 1), settings);
  let object: object = isError(first) ? { [errorKey]: first } : isObject(first) ? asFields(fromHttp(first)) : {};
  const error = readProperty(object, errorKey);
  if (message === undefined && error && readProperty(object, messageKey) === undefined) {
    message = readProperty(error, "message");
  }
  if (mixin) object = settings.merge(object, mixin(object, level, logger));
  if (formatLog) object = formatLog(object);
  const fields = serialize(object ?? {}, settings);
  if (message === undefined && settings.nestedKey === undefined) {
    message = fields[messageKey];
    delete fields[messageKey];
  } else if (settings.redact || settings.serializers[messageKey]) {
    message = serialize({ [messageKey]: message }, settings)[messageKey];
  }
  const text = show(message ?? "");
  return [error ? maskLikeError(text) : text, arrange(fields, settings)];
}
