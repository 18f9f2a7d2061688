import type { Agent, request as plainRequest, RequestOptions } from "node:http";
import type { Socket } from "node:net";
import type { ConnectionOptions as TlsConnectOptions } from "node:tls";
import type { Cancel } from "@spanlog/core/internal";
import { IDLE_MS } from "./client.ts";
import type { NodeConnection } from "./network.ts";

/** Loaded on first use, so that a plain connection never pays for TLS. */
const moduleFor = ({ protocol }: URL) =>
  protocol === "https:" ? process.getBuiltinModule("https") : process.getBuiltinModule("http");

/** `request` from under an instrumentation's wrapper, which would count exports in the application's HTTP metrics. */
export function requestFor(url: URL): typeof plainRequest {
  const { request } = moduleFor(url);
  return (request as { __original?: typeof plainRequest }).__original ?? request;
}

export const addressOf = ({ hostname, port }: URL): RequestOptions => ({
  host: hostname.replace(/^\[|\]$/g, ""),
  port,
});

export const portOf = ({ port, protocol }: URL): number => Number(port) || (protocol === "https:" ? 443 : 80);

export const proxyHeaders = ({ proxy }: NodeConnection): Record<string, string> =>
  proxy?.authorization ? { "proxy-authorization": proxy.authorization } : {};

type Connected = (error: Error | null, socket?: Socket) => void;

/** Opens a connection to the endpoint through its proxy. */
export function tunnel(connection: NodeConnection, patienceMs: number, done: Connected): Cancel {
  const target = new URL(connection.url);
  const proxy = new URL(connection.proxy?.url ?? "");
  const host = `${target.hostname}:${portOf(target)}`;
  const headers = { host, ...proxyHeaders(connection) };
  const request = requestFor(proxy)({
    ...addressOf(proxy),
    method: "CONNECT",
    path: host,
    headers,
    agent: false,
  });
  request.setTimeout(patienceMs, () => request.destroy(new Error("the proxy is silent")));
  request.on("error", (error) => done(error));
  request.on("connect", ({ statusCode }, socket, head) => {
    socket.setTimeout(0);
    // An HTTP/2 server speaks first, so its words may have come with the proxy's.
    if (head.length > 0) socket.unshift(head);
    if (statusCode === 200) return done(null, socket);
    socket.destroy();
    done(new Error(`the proxy answered ${statusCode}`));
  });
  request.end();
  return () => void request.destroy();
}

/**
 * A pool of connections to the endpoint or its proxy. Idle ones do not keep the process alive. `patienceMs` says how
 * long a proxy may take to open a tunnel, which no request can call off.
 */
export function createAgent(connection: NodeConnection, patienceMs: () => number): Agent {
  const target = new URL(connection.url);
  const proxy = connection.proxy && new URL(connection.proxy.url);
  const pooling = { keepAlive: true, timeout: IDLE_MS };
  if (target.protocol === "http:") return new (moduleFor(proxy ?? target).Agent)(pooling);
  const agent = new (process.getBuiltinModule("https").Agent)({ ...pooling, ...connection.tls });
  if (!proxy) return agent;
  // TLS goes inside the tunnel, so the proxy sees neither headers nor records.
  const createConnection = (options: TlsConnectOptions, done: Connected): void =>
    void tunnel(connection, patienceMs(), (error, socket) =>
      done(error, socket && process.getBuiltinModule("tls").connect({ ...options, socket })),
    );
  return Object.assign(agent, { createConnection });
}
