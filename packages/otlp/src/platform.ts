import type { DeliveryPlan, RemoteTransport, Signal, Spool } from "@spanlog/core/internal";
import type { ReceiptReader } from "./codec/receipt.ts";
import type { ConnectionOptions } from "./transport/connection.ts";
import { httpTransport } from "./transport/http.ts";
import type { Connection, Poster } from "./transport/poster.ts";
import type { SignalOptions } from "./transport/protocol.ts";
import { shownUrl } from "./transport/verdict.ts";

/** Where records wait on disk. */
export interface SpoolOptions {
  /** A folder for this destination alone. Several processes may share it. It is created if need be. */
  directory: string;
  /** The most that the folder may hold. Beyond it, records wait in memory. Default 256 MiB. */
  maxBytes?: number;
}

/** What the network sinks need of a runtime. Each export condition brings its own. */
export interface Platform {
  /** Checks the options of `otlpSink`, and its protocol against those that the runtime has. */
  logsConnection(options: SignalOptions, contentType: string): Connection;
  poster(connection: Connection, options: ConnectionOptions, signal?: Signal): Poster;
  spool(options: SpoolOptions): Spool<Uint8Array>;
}

/** Half of the smallest body limit that is common in proxies. */
const DEFAULT_BATCH_BYTES = 512 * 1024;
const MAX_IN_FLIGHT = 8;

/** The part of a delivery plan that every sink which posts has in common. */
export function postingPlan(
  poster: Poster,
  readReceipt: ReceiptReader,
  advice: string,
): Pick<DeliveryPlan<Uint8Array>, "batchBytes" | "maxInFlight" | "tooSlow"> & {
  transport: RemoteTransport<Uint8Array>;
} {
  return {
    transport: httpTransport(poster, readReceipt, advice),
    batchBytes: poster.batchBytes ?? DEFAULT_BATCH_BYTES,
    maxInFlight: MAX_IN_FLIGHT,
    tooSlow: `${shownUrl(poster.connection.url)} did not take them in time`,
  };
}
