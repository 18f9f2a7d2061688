// The one place that listens for signals. Libraries count a signal's listeners to decide whether ending the process is
// up to them, so they must never see this one beside their own.

import { after } from "@spanlog/core/internal";

/** Those with which an orchestrator, a terminal or a tool such as nodemon ends a process. */
const COMMON: NodeJS.Signals[] = ["SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR2"];
/**
 * The others that end a process by default, less those that report a fault of its own, after which no code should run,
 * and SIGPROF and SIGUSR1, which are the profiler's and the debugger's. Other runtimes use some for themselves.
 */
const RARE: NodeJS.Signals[] = ["SIGABRT", "SIGALRM", "SIGVTALRM", "SIGXCPU", "SIGIO", "SIGPWR", "SIGSTKFLT"];

/** How long the event loop is kept going for a signal that the process has sent to its own group. */
const GROUP_SIGNAL_MS = 50;

function fatalSignals(): NodeJS.Signals[] {
  if (process.platform === "win32") return ["SIGTERM", "SIGINT"];
  return process.platform === "linux" && !process.versions.bun && !process.versions.deno
    ? [...COMMON, ...RARE]
    : COMMON;
}

type Listener = (signal: NodeJS.Signals) => void;

/** Stands in for the default effect of signals, for as long as the application leaves them to it. */
export class SignalWatch {
  /** Hear of each signal, whoever handles it. */
  readonly observers = new Set<Listener>();
  private readonly signals = fatalSignals();
  private readonly onFatal: Listener;
  /** Signals that the application's handlers have had, and may raise again. */
  private readonly handedOver = new Set<NodeJS.Signals>();
  private restoreKill: (() => void) | undefined;
  private isOn = false;

  /** `onFatal` is called for a signal that would have ended the process. */
  constructor(onFatal: Listener) {
    this.onFatal = onFatal;
  }

  start(): void {
    // A thread gets no signals, and cannot see who listens for those that it sends.
    if (this.isOn || !process.getBuiltinModule("node:worker_threads").isMainThread) return;
    this.isOn = true;
    this.reconcile();
    (process as NodeJS.EventEmitter).on("newListener", this.onAdded).on("removeListener", this.onRemoved);
    this.restoreKill ??= this.wrapKill();
  }

  /** Gives each signal its default effect again. */
  stop(): void {
    this.isOn = false;
    (process as NodeJS.EventEmitter).off("newListener", this.onAdded).off("removeListener", this.onRemoved);
    this.reconcile();
    this.restoreKill?.();
  }

  /** Listens where it is alone, and ahead of the application's listeners where there is an observer. */
  readonly reconcile = (): void => {
    for (const signal of this.signals) {
      const listeners = process.listeners(signal);
      const isWanted = this.isOn && (this.observers.size > 0 || !this.isHandled(signal));
      if (isWanted && listeners[0] === this.listener) continue;
      // Added before it is removed, or Node would stop listening in between. `off` takes the later of the two.
      if (isWanted) process.prependListener(signal, this.listener);
      if (listeners.includes(this.listener)) process.off(signal, this.listener);
    }
  };

  private isHandled(signal: NodeJS.Signals): boolean {
    return process.listeners(signal).some((listener) => listener !== this.listener);
  }

  private readonly listener = (signal: NodeJS.Signals): void => {
    for (const observer of this.observers) observer(signal);
    if (this.isHandled(signal)) {
      this.handedOver.add(signal);
      process.off(signal, this.listener);
    } else this.onFatal(signal);
  };

  // The new listener is not there yet, and removing the last one now would make Node stop listening for the signal.
  private readonly onAdded = (event: NodeJS.Signals, listener: unknown): void => {
    if (listener !== this.listener && this.signals.includes(event)) queueMicrotask(this.reconcile);
  };

  private readonly onRemoved = (event: NodeJS.Signals): void => {
    if (!this.signals.includes(event)) return;
    // The application's other listeners may be about to count.
    if (this.isHandled(event)) queueMicrotask(this.reconcile);
    else this.reconcile();
  };

  /**
   * A signal that a process sends itself, as a handler does when it has cleaned up, would have ended it on the spot.
   * A listener hears of it only in a later turn, which never comes if the event loop has run dry.
   */
  private wrapKill(): () => void {
    const { kill } = process;
    const wrapper: typeof kill = (pid, given = "SIGTERM") => {
      const { signals: numbers } = process.getBuiltinModule("node:os").constants;
      const signal = this.signals.find((name) => name === given || numbers[name] === given);
      if (!this.isOn || !signal || this.isHandled(signal)) return kill.call(process, pid, given);
      if (Number(pid) === 0 || Number(pid) === -process.pid) after(GROUP_SIGNAL_MS, () => {}, true);
      if (Number(pid) !== process.pid) return kill.call(process, pid, given);
      if (this.handedOver.delete(signal)) this.onFatal(signal);
      else this.listener(signal);
      return true;
    };
    process.kill = wrapper;
    return () => {
      // If other code has wrapped it since, this one stays in the chain and passes everything on.
      if (process.kill !== wrapper) return;
      process.kill = kill;
      this.restoreKill = undefined;
    };
  }
}
