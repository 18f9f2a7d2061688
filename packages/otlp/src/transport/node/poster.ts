import {
  ExitThread,
  exitTimeoutMs,
  monotonicNow,
  reasonOf,
  type Signal,
  trustedAuthorities,
} from "@spanlog/core/internal";
import { resolveConnection } from "../connection.ts";
import type { Connection, Failure, Poster, Reply, ReplyPoll } from "../poster.ts";
import { protocolOf, type SignalOptions } from "../protocol.ts";
import type { Client } from "./client.ts";
import { clientFor } from "./clients.ts";
import type { ExitRequest } from "./exit-thread.ts";
import exitThreadSource from "./exit-thread.ts?source";
import { resolveGrpcConnection } from "./grpc/connection.ts";
import { type NodeConnection, withNetwork } from "./network.ts";

/** A short exit deadline must not cut off the requests of a process that is still running. */
const SHORTEST_HOLD_MS = 1000;

const exitThread = /* @__PURE__ */ new ExitThread<ExitRequest, Reply>(exitThreadSource);

/** Posts over HTTP or gRPC, and at exit through a thread. */
export class NodePoster implements Poster {
  readonly connection: NodeConnection;
  private readonly client: Client;

  constructor(connection: NodeConnection) {
    this.connection = connection;
    this.client = clientFor(connection);
  }

  post(body: Uint8Array): Promise<Reply> {
    return this.client.send(body, this.connection.timeoutMs, Math.max(exitTimeoutMs(), SHORTEST_HOLD_MS));
  }

  hearAtExit(body: Uint8Array): ReplyPoll | undefined {
    return this.client.hearAtExit(body);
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

/** Where and how a signal is sent, in the protocol that `protocolOf` gives. `contentType` is for HTTP. */
export const signalConnection = (signal: Signal, options: SignalOptions, contentType: string): Connection =>
  protocolOf(signal, options) === "grpc"
    ? resolveGrpcConnection(options, signal)
    : resolveConnection(options, contentType, signal);

/** A poster for any signal, with the protocols, options, variables, certificates and proxies that logs have. */
export const signalPoster = (signal: Signal, options: SignalOptions, contentType: string): NodePoster =>
  new NodePoster(withNetwork(signalConnection(signal, options, contentType), options, signal));
