// The marks that stop a record from going round between spanlog and another logger. They are on the context, so that
// they last across `await` and are seen by every copy of spanlog.
import type { Context } from "@opentelemetry/api";
import { activeContext, runInContext } from "@spanlog/core/internal";

const FORWARDING = Symbol.for("spanlog.forwarding.v1");
const ORIGIN = Symbol.for("spanlog.origin.v1");

/** Runs a call that hands a record to another logger. */
export const forward = <T>(context: Context, call: () => T): T =>
  runInContext(context.setValue(FORWARDING, true), call);

/** Whether what is logged in this context is a record of spanlog's own, coming back. */
export const isForwarding = (context: Context = activeContext()): boolean => context.getValue(FORWARDING) === true;

/** Notes the logger that a record came through, and whose other outputs therefore have it already. */
export const withOrigin = (context: Context, logger: object | undefined): Context => context.setValue(ORIGIN, logger);

/** Whether a record came through `logger`. In pino and winston, a child logger inherits from its parent. */
export function cameThrough(context: Context, logger: object): boolean {
  const origin = context.getValue(ORIGIN) as object | undefined;
  const { isPrototypeOf: inherits } = Object.prototype;
  return origin !== undefined && (origin === logger || inherits.call(logger, origin) || inherits.call(origin, logger));
}
