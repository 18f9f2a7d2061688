import type { AnyObject } from "@spanlog/core/internal";
import { isObject } from "./arguments.ts";

const HEADING = /^([\w$.]+)(?: \[\w+\])?(?:: |$)/;

/**
 * An error again, from the fields that another logger made of one, so that it is recorded and redacted as errors are.
 * A missing type or message is read from the heading of the stack.
 */
export function reviveError({ type, message, stack, ...own }: AnyObject & { stack: string }): Error {
  const frames = stack.search(/\n +at /);
  const heading = frames < 0 ? stack : stack.slice(0, frames);
  const [prefix = "", name = "Error"] = HEADING.exec(heading) ?? [];
  const standard = { name: type ?? name, message: message ?? heading.slice(prefix.length), stack };
  return Object.setPrototypeOf({ ...own, ...standard }, Error.prototype);
}

/** What pino's serializer made of an error, as an error again. Any other value is returned as it is. */
export function reviveSerialized(value: unknown): unknown {
  return isObject(value) && typeof value.stack === "string" ? reviveError({ ...value, stack: value.stack }) : value;
}
