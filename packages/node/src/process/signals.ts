import { drainAll } from "@spanlog/core/internal";

/**
 * Calls `onSignal` and leaves the outcome as it would have been. The listener goes first and removes itself, so the
 * libraries that count listeners to decide whether to end the process never see it. Returns the function that stops.
 */
export function observeSignal(signal: NodeJS.Signals, onSignal: () => void): () => void {
  const emitter: NodeJS.EventEmitter = process;
  let isObserving = true;
  /** The application's listeners when the signal last came. */
  let handlers: unknown[] = [];

  function goFirst(): void {
    const listeners = process.listeners(signal);
    if (!isObserving || listeners[0] === observer) return;
    process.prependListener(signal, observer);
    // Added before it is removed, or Node would stop listening in between. `off` takes the later of the two.
    if (listeners.includes(observer)) process.off(signal, observer);
  }

  function observer(): void {
    onSignal();
    handlers = process.listeners(signal).filter((listener) => listener !== observer);
    if (handlers.length > 0) {
      process.off(signal, observer);
      queueMicrotask(goFirst);
      return;
    }
    stop();
    // The exit hooks listen whenever nothing else does, and so from just now.
    if (process.emit(signal, signal)) return;
    drainAll();
    process.kill(process.pid, signal);
  }

  function onAdded(event: string | symbol): void {
    if (event === signal) queueMicrotask(goFirst);
  }

  /** An application that takes its handlers away after a signal is about to raise it again, for its default effect. */
  function onRemoved(event: string | symbol): void {
    if (event !== signal || handlers.length === 0) return;
    if (!process.listeners(signal).some((listener) => handlers.includes(listener))) stop();
  }

  function stop(): void {
    isObserving = false;
    emitter.off("newListener", onAdded).off("removeListener", onRemoved).off(signal, observer);
  }

  goFirst();
  emitter.on("newListener", onAdded).on("removeListener", onRemoved);
  return stop;
}
