import { monotonicNow } from "./base/clock.ts";
import { escapeControls } from "./base/escape.ts";
import { slot } from "./base/registry.ts";
import { hasStack } from "./base/stack.ts";
import { currentPolicy } from "./current-policy.ts";

const THROTTLE_MS = 60_000;
const MAX_TOPICS = 1000;

export type ErrorHandler = (error: Error) => void;

export const reporting = /* @__PURE__ */ slot("reporting", () => ({
  onError: undefined as ErrorHandler | undefined,
  reportedAt: new Map<string, number>(),
  writingToConsole: false,
  aroundWarning: (write: () => void): void => write(),
}));

/** Has each warning's write to standard error run by `around`. */
export function setWarningGuard(around: (write: () => void) => void): void {
  reporting.aroundWarning = around;
}

/** Sends later reports to `handler`, or to standard error. Returns the one before. */
export function setErrorHandler(handler: ErrorHandler | undefined): ErrorHandler | undefined {
  const previous = reporting.onError;
  reporting.onError = handler;
  return previous;
}

/** True while spanlog itself writes to the console, which a console bridge must then leave alone. */
export const isWritingToConsole = (): boolean => reporting.writingToConsole;

/** Calls a console method in a way that a console bridge recognises and passes through. */
export function writeToConsole(method: "debug" | "info" | "warn" | "error", ...values: unknown[]): void {
  const wasWriting = reporting.writingToConsole;
  reporting.writingToConsole = true;
  try {
    console[method](...values);
  } finally {
    reporting.writingToConsole = wasWriting;
  }
}

/** Handles the failure of a user's callback that turned out to be async, which would otherwise end the process. */
export function onRejection(result: unknown, handle: (reason: unknown) => void): void {
  try {
    // Not any thenable: a lazy one, such as a query builder, would start its work.
    if (result instanceof Promise) result.catch(handle);
  } catch {
    // A proxy that refuses to be looked at is no promise.
  }
}

/** Reports quote errors, and end up in the same places as records. */
const shown = (message: string): string => escapeControls(currentPolicy().mask(message, true));

/** Tells the operator of a trouble of spanlog's own, through `onError` or standard error. Never throws. */
export function announce(message: string, cause?: unknown): void {
  if (!hasStack()) return;
  const { onError } = reporting;
  // A handler that logs may cause another trouble, which must not call it again.
  reporting.onError = undefined;
  try {
    const text = `spanlog: ${shown(message)}`;
    if (!onError) reporting.aroundWarning(() => writeToConsole("error", text));
    else {
      const result = onError(new Error(text, cause === undefined ? {} : { cause }));
      onRejection(result, (failure) =>
        writeToConsole("error", `${text} (and onError threw: ${shown(reasonOf(failure))})`),
      );
    }
  } catch (failure) {
    if (onError) announce(`${message} (and onError threw: ${reasonOf(failure)})`);
  } finally {
    reporting.onError ??= onError;
  }
}

/** Whether a report on this topic is due; true starts a new quiet period. */
export function isDue(topic: string, quietMs: number = THROTTLE_MS): boolean {
  const now = monotonicNow();
  const last = reporting.reportedAt.get(topic);
  if (last !== undefined && now - last < quietMs) return false;
  if (!hasStack()) return false;
  if (reporting.reportedAt.size >= MAX_TOPICS) reporting.reportedAt.clear();
  reporting.reportedAt.set(topic, now);
  return true;
}

/** Announces at most once a minute on each topic. */
export function report(topic: string, message: string, cause?: unknown): void {
  if (isDue(topic)) announce(message, cause);
}

/** Announces once on each topic, which by default is the message itself. */
export function reportOnce(message: string, topic: string = message): void {
  if (isDue(topic, Infinity)) announce(message);
}

/** A short text for anything that was thrown. */
export function reasonOf(thrown: unknown): string {
  try {
    const error = thrown as { message?: unknown; code?: unknown } | undefined;
    return String(error?.message || error?.code || thrown).slice(0, 500);
  } catch {
    return "an unreadable value";
  }
}
