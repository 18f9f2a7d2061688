import { type AnyObject, isError } from "@spanlog/core/internal";
import { isObject } from "./arguments.ts";

const HEADING = /^([\w$.]+)(?: \[\w+\])?(?:: |$)/;
const FRAME = /\n +at /;
const CAUSE = "\ncaused by: ";
const MAX_CAUSES = 16;

/**
 * An error again, from the fields that another logger made of one, so that it is recorded and redacted as errors are.
 * A missing type or message is read from the heading of the stack.
 */
export function reviveError({ type, message, stack, ...own }: AnyObject & { stack: string }): Error {
  const frames = stack.search(FRAME);
  const heading = frames < 0 ? stack : stack.slice(0, frames);
  const [prefix = "", name = "Error"] = HEADING.exec(heading) ?? [];
  const standard = { name: type ?? name, message: message ?? heading.slice(prefix.length), stack };
  return Object.setPrototypeOf({ ...own, ...standard }, Error.prototype);
}

/**
 * What pino's serializer made of an error, as an error again. Any other value is returned as it is. One of pino's
 * serializers appends the stacks of the causes to the error's own, and the other nests the causes.
 */
export function reviveSerialized(value: unknown, depth = 0): unknown {
  if (!isObject(value) || typeof value.stack !== "string") return value;
  const fields: AnyObject & { stack: string } = { ...value, stack: value.stack };
  const end = fields.stack.indexOf(CAUSE, fields.stack.search(FRAME));
  if (depth < MAX_CAUSES) {
    if (fields.cause === undefined && end >= 0) {
      fields.cause = { stack: fields.stack.slice(end + CAUSE.length) };
      fields.stack = fields.stack.slice(0, end);
    }
    if (fields.cause !== undefined)
      fields.cause = isError(fields.cause) ? fields.cause : reviveSerialized(fields.cause, depth + 1);
  }
  return reviveError(fields);
}
