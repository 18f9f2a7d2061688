import type { ClientRequest } from "node:http";
import {
  ExitThread,
  exitTimeoutMs,
  monotonicNow,
  reasonOf,
  type Signal,
  trustedAuthorities,
} from "@spanlog/core/internal";
import { type ConnectionOptions, resolveConnection } from "../connection.ts";
import type { Failure, Poster, Reply, ReplyPoll } from "../poster.ts";
import { Client } from "./client.ts";
import type { ExitRequest } from "./exit-thread.ts";
import exitThreadSource from "./exit-thread.ts?source";
import { pollLastReply } from "./last-reply.ts";
import { type NodeConnection, withNetwork } from "./network.ts";

/** A short exit deadline must not cut off the requests of a process that is still running. */
const SHORTEST_HOLD_MS = 1000;

const exitThread = /* @__PURE__ */ new ExitThread<ExitRequest, Reply>(exitThreadSource);

/** Posts with `node:http`, and at exit through a thread. */
export class NodePoster implements Poster {
  readonly connection: NodeConnection;
  private readonly client: Client;
  private readonly requests = new WeakMap<Uint8Array, ClientRequest>();

  constructor(connection: NodeConnection) {
    this.connection = connection;
    this.client = new Client(connection);
  }

  post(body: Uint8Array): Promise<Reply> {
    const holdMs = Math.max(exitTimeoutMs(), SHORTEST_HOLD_MS);
    this.requests.delete(body);
    return this.client.send(
      body,
      this.connection.timeoutMs,
      holdMs,
      (request) => void this.requests.set(body, request),
    );
  }

  hearAtExit(body: Uint8Array): ReplyPoll | undefined {
    const request = this.requests.get(body);
    const poll = request && pollLastReply(request);
    if (!poll) return void request?.destroy();
    return (isOver) => {
      const reply = poll();
      if (reply || isOver) request.destroy();
      // The exit thread follows redirects, so it gets that batch again.
      return reply && "location" in reply && reply.location ? { failure: "broken", message: "redirected" } : reply;
    };
  }

  postAtExit(body: Uint8Array, deadline: number): ReplyPoll {
    const began = monotonicNow();
    const { url, tls, timeoutMs } = this.connection;
    const orFailure = <T>(step: () => T): T | Failure => {
      try {
        return step();
      } catch (error) {
        return { failure: "unreachable", message: `no thread to send from: ${reasonOf(error)}` };
      }
    };
    const poll = orFailure(() => {
      const authorities = url.startsWith("https:") && !tls.ca ? trustedAuthorities() : undefined;
      const connection = { ...this.connection, tls: { ...tls, ca: tls.ca ?? authorities } };
      return exitThread.call({ connection, body, timeoutMs: Math.min(deadline - began, timeoutMs) });
    });
    const silence = (): Failure => ({ failure: "silent", message: `waited ${Math.round(monotonicNow() - began)} ms` });
    return (isOver) => (typeof poll === "function" ? orFailure(poll) : poll) ?? (isOver ? silence() : undefined);
  }

  close(): void {
    this.client.close();
  }
}

/** A poster for any signal, with the options, variables, certificates and proxies that logs have. */
export const signalPoster = (signal: Signal, options: ConnectionOptions, contentType: string): NodePoster =>
  new NodePoster(withNetwork(resolveConnection(options, contentType, signal), options, signal));
