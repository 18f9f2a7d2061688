import type { ClientRequest } from "node:http";
import { type BlockingCaller, blockingCaller, exiting, reasonOf } from "@spanlog/core/internal";
import type { Reply, Transport } from "../delivery/transport.ts";
import { untraced } from "../untraced.ts";
import { Client } from "./client.ts";
import type { ExitRequest } from "./exit-thread.ts";
import exitThreadSource from "./exit-thread.ts?source";
import { readLastReply } from "./last-reply.ts";
import type { NodeConnection } from "./network.ts";

/** Time for the thread to start on a busy machine, and to report its own time-out. */
const THREAD_SLACK_MS = 1000;
/** A short exit deadline must not cut off the requests of a process that is still running. */
const SHORTEST_HOLD_MS = 1000;

let exitThread: BlockingCaller<ExitRequest, Reply[]> | undefined;

/** Sends with `node:http`, and at exit through a thread. */
export class NodeTransport implements Transport {
  private readonly connection: NodeConnection;
  private readonly client: Client;
  private readonly requests = new WeakMap<Uint8Array, ClientRequest>();

  constructor(connection: NodeConnection) {
    this.connection = connection;
    this.client = new Client(connection);
  }

  send(body: Uint8Array): Promise<Reply> {
    const holdMs = Math.max(exiting.exitTimeoutMs, SHORTEST_HOLD_MS);
    const remember = (request: ClientRequest): void => void this.requests.set(body, request);
    return untraced(() => this.client.send(body, this.connection.timeoutMs, holdMs, remember));
  }

  replySync(body: Uint8Array, deadline: number): Reply | undefined {
    const request = this.requests.get(body);
    const answer = request && readLastReply(request, deadline);
    request?.destroy();
    // The exit thread follows redirects, so it gets that batch again.
    return answer?.location ? undefined : answer;
  }

  sendSync(bodies: readonly Uint8Array[], timeoutMs: number): Reply[] {
    if (bodies.length === 0) return [];
    const limitMs = Math.min(timeoutMs, this.connection.timeoutMs);
    try {
      exitThread ??= blockingCaller(exitThreadSource);
      const request = { connection: this.connection, bodies, deadline: Date.now() + limitMs };
      const replies = exitThread.call(request, limitMs + THREAD_SLACK_MS);
      return replies ?? bodies.map(() => ({ failure: "silent", message: `waited ${Math.round(limitMs)} ms` }));
    } catch (error) {
      return bodies.map(() => ({ failure: "unreachable", message: `no thread to send from: ${reasonOf(error)}` }));
    }
  }

  close(): void {
    this.client.close();
  }
}
