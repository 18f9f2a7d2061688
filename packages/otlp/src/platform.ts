import type { Signal } from "@spanlog/core/internal";
import type { ConnectionOptions } from "./connection.ts";
import type { Spool } from "./delivery/batch.ts";
import type { Connection, Transport } from "./delivery/transport.ts";

/** Where records wait on disk. */
export interface SpoolOptions {
  /** A folder for this destination alone. Several processes may share it. It is created if need be. */
  directory: string;
  /** The most that the folder may hold. Beyond it, records wait in memory. Default 256 MiB. */
  maxBytes?: number;
}

/** What the network sinks need of a runtime. Each export condition brings its own. */
export interface Platform {
  transport(connection: Connection, options: ConnectionOptions, signal?: Signal): Transport;
  spool(options: SpoolOptions): Spool;
}

export const DEFAULT_QUEUE_BYTES = 32 * 1024 * 1024;
/** Half of the smallest body limit that is common in proxies. */
export const DEFAULT_BATCH_BYTES = 512 * 1024;
