import type { Signal } from "@spanlog/core/internal";
import { type ConnectionOptions, resolveConnection } from "../connection.ts";
import type { Reply } from "../delivery/transport.ts";
import { nodePlatform } from "./platform.ts";

/** Posts finished requests, once each and in silence. Each method gives the status, or 0 if there was no answer. */
export interface SignalSender {
  readonly url: string;
  send(body: Uint8Array): Promise<number>;
  sendSync(body: Uint8Array, timeoutMs: number): number;
  close(): void;
}

const statusOf = (reply: Reply | undefined): number => (reply && "status" in reply ? reply.status : 0);

/** A sender for another signal, with the options, variables, certificates and proxies that logs have. */
export function signalSender(signal: Signal, options: ConnectionOptions, contentType: string): SignalSender {
  const connection = resolveConnection(options, contentType, signal);
  const transport = nodePlatform.transport(connection, options, signal);
  return {
    url: connection.url,
    send: (body) => transport.send(body).then(statusOf),
    sendSync: (body, timeoutMs) => statusOf(transport.sendSync?.([body], timeoutMs)[0]),
    close: () => transport.close(),
  };
}
