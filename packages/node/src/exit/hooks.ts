import { flush, getLogger } from "@spanlog/core";
import {
  after,
  checkKeys,
  checkPositive,
  currentSettings,
  drainAll,
  exiting,
  flushStages,
  monotonicNow,
  within,
} from "@spanlog/core/internal";
import { atEndOfTurn } from "../turn.ts";
import { watchFatalSignals } from "./signals.ts";

/** The options of `installExitHooks`. */
export interface ExitHookOptions {
  /** The longest that the last delivery may hold up the process. Default 5,000. */
  timeoutMs?: number;
}

function logCrash(error: unknown, origin: string): void {
  const message = origin === "unhandledRejection" ? "unhandled rejection" : "uncaught exception";
  getLogger("process").fatal(message, { error });
}

/** Sinks without a synchronous last delivery get their chance when the event loop runs dry. */
function flushWhenIdle(): () => void {
  const flushedAt = new WeakMap<object, number>();
  let hasWaitedForSignals = false;
  return () => {
    flushStages();
    for (const routed of currentSettings().sinks.values()) {
      const { counters, writer, isAdapted } = routed.managed;
      if ((writer.drain && !isAdapted) || counters.accepted === (flushedAt.get(routed) ?? 0)) continue;
      // Counted afterwards, or a sink that logs as it flushes would keep the process alive for ever.
      flushedAt.set(routed, counters.accepted);
      void routed.flush({ timeoutMs: exiting.exitTimeoutMs }).then(() => flushedAt.set(routed, counters.accepted));
    }
    // A signal that the process sent itself arrives only in a later turn. An extra turn would repeat the
    // application's own beforeExit listeners, so it is taken only where there are none.
    if (!hasWaitedForSignals && process.listenerCount("beforeExit") === 1) atEndOfTurn(() => {});
    hasWaitedForSignals = true;
  };
}

/** Delivers, and then lets the signal end the process. `resume` runs if it does not, as for process 1 in a container. */
async function dieBy(signal: NodeJS.Signals, resume: () => void): Promise<void> {
  const deadline = monotonicNow() + exiting.exitTimeoutMs;
  const die = (): void => {
    process.off("exit", die);
    drainAll(deadline - monotonicNow());
    process.kill(process.pid, signal);
  };
  // The application runs on during the flush, and must not turn a death by signal into an ordinary exit.
  process.prependListener("exit", die);
  await within(exiting.exitTimeoutMs, flush());
  die();
  after(100, () => {
    exiting.exitDeadline = undefined;
    resume();
  });
}

function install(): () => void {
  let isInstalled = true;
  let stopWatching = (): void => {};
  const watch = (): void => {
    if (!isInstalled) return;
    stopWatching = watchFatalSignals((signal) => {
      // From here a second signal ends the process at once.
      stopWatching();
      void dieBy(signal, watch);
    });
  };
  const onIdle = flushWhenIdle();
  watch();
  process.on("uncaughtExceptionMonitor", logCrash).on("beforeExit", onIdle);
  return () => {
    isInstalled = false;
    stopWatching();
    process.off("uncaughtExceptionMonitor", logCrash).off("beforeExit", onIdle);
  };
}

// Shared by all copies of spanlog, so that a crash is logged once.
const INSTALLED = Symbol.for("spanlog.exit-hooks.v1");
const realm = globalThis as { [INSTALLED]?: { readonly users: Set<object>; readonly uninstall: () => void } };

/**
 * Logs uncaught exceptions and unhandled rejections as fatal, and delivers what the sinks hold before SIGTERM or
 * SIGINT ends the process. Exit codes, death by signal and the application's own handlers stay as they were.
 * `start()` calls this. It returns a function that removes the hooks again.
 */
export function installExitHooks(options: ExitHookOptions = {}): () => void {
  checkKeys("the options of installExitHooks", options, ["timeoutMs"]);
  exiting.exitTimeoutMs = checkPositive("timeoutMs", options.timeoutMs) ?? exiting.exitTimeoutMs;
  realm[INSTALLED] ??= { users: new Set(), uninstall: install() };
  const { users, uninstall } = realm[INSTALLED];
  const user = {};
  users.add(user);
  return () => {
    if (!users.delete(user) || users.size > 0) return;
    realm[INSTALLED] = undefined;
    uninstall();
  };
}
