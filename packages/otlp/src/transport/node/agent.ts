import type { Agent, request as plainRequest, RequestOptions } from "node:http";
import type { Duplex } from "node:stream";
import type { ConnectionOptions as TlsConnectOptions } from "node:tls";
import type { NodeConnection } from "./network.ts";

/** Under the five seconds after which many servers close an idle connection, which would race with a new request. */
const IDLE_MS = 4000;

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

export const proxyHeaders = ({ proxy }: NodeConnection): Record<string, string> =>
  proxy?.authorization ? { "proxy-authorization": proxy.authorization } : {};

type Connected = (error: Error | null, socket?: Duplex) => void;

/** Opens a TLS connection to the endpoint through the proxy, which sees neither headers nor records. */
function tunnel(
  connection: NodeConnection,
  proxy: URL,
  options: TlsConnectOptions,
  patienceMs: number,
  done: Connected,
): void {
  const target = new URL(connection.url);
  const host = `${target.hostname}:${target.port || 443}`;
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
  request.on("connect", ({ statusCode }, socket) => {
    socket.setTimeout(0);
    if (statusCode === 200) return done(null, process.getBuiltinModule("tls").connect({ ...options, socket }));
    socket.destroy();
    done(new Error(`the proxy answered ${statusCode}`));
  });
  request.end();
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
  const createConnection = (options: TlsConnectOptions, done: Connected): void =>
    tunnel(connection, proxy, options, patienceMs(), done);
  return Object.assign(agent, { createConnection });
}
