// Runs on the thread that an exiting process waits for.
import { serveBlockingCalls } from "@spanlog/core/internal";
import type { Reply } from "../delivery/transport.ts";
import { Client } from "./client.ts";
import type { NodeConnection } from "./network.ts";

export interface ExitRequest {
  readonly connection: NodeConnection;
  readonly bodies: readonly Uint8Array[];
  /** As `Date.now()`, the one clock that both threads read alike. */
  readonly deadline: number;
}

const clients = new Map<string, Client>();

serveBlockingCalls(({ connection, bodies, deadline }: ExitRequest): Promise<Reply[]> => {
  const key = JSON.stringify(connection);
  const client = clients.get(key) ?? new Client(connection);
  clients.set(key, client);
  return Promise.all(bodies.map((body) => client.send(body, Math.max(deadline - Date.now(), 100), Infinity)));
});
