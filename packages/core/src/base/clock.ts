// Taken at load, so that delivery goes on when a test later installs fake timers.
const { setTimeout: realSetTimeout, clearTimeout: realClearTimeout, performance: realPerformance } = globalThis;
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** Milliseconds on a clock that never steps. */
export const monotonicNow: () => number = /* @__PURE__ */ realPerformance.now.bind(realPerformance);

export type Cancel = () => void;

/** Runs `task` after a delay. The wait keeps the process alive only if `keepAlive` is true. */
export function after(delayMs: number, task: () => void, keepAlive = false): Cancel {
  const timer = realSetTimeout(task, Math.max(0, Math.min(delayMs, LONGEST_DELAY_MS)));
  if (!keepAlive) timer.unref?.();
  return () => realClearTimeout(timer);
}

/** Waits for `work` to settle, keeping the process alive meanwhile. Resolves to false if time ran out first. */
export function within(timeoutMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(timeoutMs, () => resolve(false), true);
    const finish = (): void => {
      cancel();
      resolve(true);
    };
    work.then(finish, finish);
  });
}

/** Blocks the thread without using the processor. */
export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** A wait in which a process that has nothing else to do ends. */
export const idle = (ms: number): Promise<void> => new Promise((resolve) => after(ms, resolve));
