import type { Frames } from "@spanlog/core/internal";

/** A way to a syslog server that takes batches, one at a time. */
export interface Link {
  /** How many messages, from the start of the batch in progress, would arrive even if the process ended now. */
  readonly handedOver: number;
  /** Settles in bounded time. After a rejection any part of the batch may have arrived. */
  send(batch: Frames): Promise<void>;
  /** Resolves once the receiver has let go too, or after a short wait. */
  close(): Promise<void>;
}
