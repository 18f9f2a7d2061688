import { getLogger } from "@spanlog/core";
import {
  after,
  checkKeys,
  checkPositive,
  drainAndEnd,
  exitTimeoutMs,
  flushBeforeSignal,
  monotonicNow,
  setExitTimeout,
  slot,
  spanOfCrash,
  watchForIdle,
} from "@spanlog/core/internal";
import { keepWarningsFromBlocking } from "../stdout/pipe.ts";
import { SignalWatch } from "./signals.ts";

/** The options of `installExitHooks`. */
export interface ExitHookOptions {
  /** The longest that the last delivery may hold up the process. Default 5,000. */
  timeoutMs?: number;
}

function logCrash(error: unknown, origin: string): void {
  const message = origin === "unhandledRejection" ? "unhandled rejection" : "uncaught exception";
  getLogger("process").in(spanOfCrash()).fatal(message, { error });
}

/** How long a signal that should have ended the process is given to do so. */
const SURVIVAL_MS = 100;

/** nodemon, and wrappers that forward what their whole group gets, send one signal several times within this long. */
const ECHO_MS = 1000;

const hooks = /* @__PURE__ */ slot("exit hooks", () => ({
  users: 0,
  watch: new SignalWatch(onFatalSignal),
  isExiting: false,
  logCrash,
  noteExit,
}));

function noteExit(): void {
  hooks.isExiting = true;
}

/** Ignores the signal for a moment. Returns what ends that early. */
function ignoreEchoes(signal: NodeJS.Signals): () => void {
  const ignore = (): void => {};
  const stop = (): void => void process.off(signal, ignore);
  process.on(signal, ignore);
  after(ECHO_MS, stop);
  return stop;
}

/** Delivers, and then lets the signal end the process. */
async function dieBy(signal: NodeJS.Signals): Promise<void> {
  const deadline = monotonicNow() + exitTimeoutMs();
  const stopIgnoring = ignoreEchoes(signal);
  const die = (): void => {
    process.off("exit", die);
    drainAndEnd(deadline, () => {
      stopIgnoring();
      process.kill(process.pid, signal);
    });
  };
  // From here any other signal ends the process at once.
  hooks.watch.stop();
  // An `exit` listener has raised it, and no later turn will come.
  if (hooks.isExiting) return die();
  // The application runs on during the flush, and must not turn a death by signal into an ordinary exit.
  process.prependListener("exit", die);
  await flushBeforeSignal();
  die();
  after(SURVIVAL_MS, () => hooks.users > 0 && hooks.watch.start());
}

function onFatalSignal(signal: NodeJS.Signals): void {
  // Process 1 of a container outlives any signal that it does not handle, though SIGKILL may well follow.
  void (process.pid === 1 ? flushBeforeSignal() : dieBy(signal));
}

/** Tells `observer` of each signal, while the hooks are installed, and leaves the outcome as it was. Returns what stops it. */
export function observeSignals(observer: (signal: NodeJS.Signals) => void): () => void {
  const { watch } = hooks;
  watch.observers.add(observer);
  watch.reconcile();
  return () => {
    watch.observers.delete(observer);
    watch.reconcile();
  };
}

/**
 * Logs uncaught exceptions and unhandled rejections as fatal, and delivers what the sinks hold before a signal ends the
 * process. Exit codes, death by signal and the application's own handlers stay as they were.
 * `start()` calls this. It returns a function that removes the hooks again.
 */
export function installExitHooks(options: ExitHookOptions = {}): () => void {
  checkKeys("the options of installExitHooks", options, ["timeoutMs"]);
  setExitTimeout(checkPositive("timeoutMs", options.timeoutMs) ?? exitTimeoutMs());
  if (hooks.users++ === 0) {
    watchForIdle(hooks, true);
    hooks.watch.start();
    process.on("uncaughtExceptionMonitor", hooks.logCrash).prependListener("exit", hooks.noteExit);
    keepWarningsFromBlocking();
  }
  let isInstalled = true;
  return () => {
    if (!isInstalled) return;
    isInstalled = false;
    if (--hooks.users > 0) return;
    watchForIdle(hooks, false);
    hooks.watch.stop();
    process.off("uncaughtExceptionMonitor", hooks.logCrash).off("exit", hooks.noteExit);
  };
}
