// Runs on the thread that an exiting process waits for.
import { serveExitCalls } from "@spanlog/core/internal";
import type { Reply } from "../poster.ts";
import type { Client } from "./client.ts";
import { clientFor } from "./clients.ts";
import type { NodeConnection } from "./network.ts";

export interface ExitRequest {
  readonly connection: NodeConnection;
  readonly body: Uint8Array;
  readonly timeoutMs: number;
}

const clients = new Map<string, Client>();

serveExitCalls(({ connection, body, timeoutMs }: ExitRequest): Promise<Reply> => {
  const key = JSON.stringify(connection);
  const client = clients.get(key) ?? clientFor(connection);
  clients.set(key, client);
  return client.send(body, timeoutMs, Infinity);
});
