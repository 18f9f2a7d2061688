import { checkPositive } from "@spanlog/core/internal";

/** The option of every sink that queues records for a system log. */
export interface BacklogOptions {
  /** How many bytes of records may wait for a slow or absent receiver. Default 64 MiB. */
  maxQueueBytes?: number;
}

export const maxQueueBytesOf = (options: BacklogOptions): number =>
  checkPositive("maxQueueBytes", options.maxQueueBytes) ?? 64 * 1024 * 1024;
