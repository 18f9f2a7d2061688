import { exiting, monotonicNow, sleepSync } from "@spanlog/core/internal";
import type { LoadedBatch } from "./batch.ts";
import type { Depot } from "./depot.ts";
import type { Reply, Transport } from "./transport.ts";

/** An endpoint that has already been silent for a whole deadline gets this long. */
const LAST_CHANCE_MS = 400;
/** How much of the time goes to hearing replies to requests in flight. Those not heard are sent again. */
const LISTENING_SHARE = 0.25;

function isSilent({ health, inFlight }: Depot): boolean {
  const waitedMs = monotonicNow() - Math.max(Math.min(...inFlight.values()), health.answeredAt);
  return health.setback?.cause === "silent" || waitedMs >= 0.9 * exiting.exitTimeoutMs;
}

function hearReplies(depot: Depot, transport: Transport, deadline: number): void {
  for (const batch of [...depot.inFlight.keys()]) {
    const reply = transport.replySync?.(batch.body, deadline);
    if (reply) depot.settle(batch, reply, true);
  }
  depot.recall(0);
}

function sendRound(depot: Depot, transport: Transport, timeoutMs: number): void {
  const batches: LoadedBatch[] = [];
  for (let batch = depot.dispatch(); batch; batch = depot.dispatch()) batches.push(batch);
  const bodies = batches.map((batch) => batch.body);
  const replies = transport.sendSync?.(bodies, timeoutMs) ?? [];
  for (const [index, batch] of batches.entries()) depot.settle(batch, replies[index] as Reply, true);
}

/** Sends all that is left, blocking for `timeoutMs`, because the process is ending. What remains is given up. */
export function deliverNow(depot: Depot, transport: Transport, timeoutMs: number): void {
  const { queue, health } = depot;
  const began = monotonicNow();
  const wasSilent = isSilent(depot);
  let deadline = began + (wasSilent ? Math.min(timeoutMs, LAST_CHANCE_MS) : timeoutMs);
  hearReplies(depot, transport, wasSilent ? began : began + LISTENING_SHARE * timeoutMs);
  queue.seal();
  health.hurry();
  while (queue.waiting.length > 0 && monotonicNow() + health.pauseMs < deadline) {
    sleepSync(health.pauseMs);
    sendRound(depot, transport, deadline - monotonicNow());
    const cause = health.setback?.cause;
    if (cause === "unreachable" || cause === "silent") break;
    // An endpoint that takes records gets a whole deadline, even if another sink's has used up the process's.
    if (!cause) deadline = began + Math.max(timeoutMs, exiting.exitTimeoutMs);
  }
  depot.giveUp("exit");
}
