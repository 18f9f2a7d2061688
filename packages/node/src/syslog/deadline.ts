import { within } from "@spanlog/core/internal";

/** Time for an answer that arrived while the application was blocking the event loop. */
const LAST_LOOK_MS = 20;

/** The server has not answered in time. */
export class Silence extends Error {
  constructor(timeoutMs: number) {
    super(`no answer in ${Math.round(timeoutMs)} ms`);
  }
}

/** Settles as `work` does, or rejects when the time is up. */
export async function beforeDeadline(timeoutMs: number, work: Promise<unknown>): Promise<void> {
  const isSettled = (await within(timeoutMs, work)) || (await within(LAST_LOOK_MS, work));
  if (!isSettled) throw new Silence(timeoutMs);
  await work;
}
