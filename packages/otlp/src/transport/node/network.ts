import { readFileSync } from "node:fs";
import {
  checkKeys,
  invalid,
  readEnv,
  readExporterVariable,
  readVariable,
  reasonOf,
  type Signal,
} from "@spanlog/core/internal";
import { type ConnectionOptions, parseUrl, requireUrl, type TlsOptions, takeCredentials } from "../connection.ts";
import type { Connection } from "../poster.ts";

/** A connection with what only Node can use. Like `Connection`, it is plain data. */
export interface NodeConnection extends Connection {
  readonly tls: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly proxy: { readonly url: string; readonly authorization: string | undefined } | undefined;
}

const TLS_VARIABLES = { ca: "CERTIFICATE", cert: "CLIENT_CERTIFICATE", key: "CLIENT_KEY" } as const;

const isPem = (text: string): boolean => text.includes("-----BEGIN ");

function readPem(path: string): string | undefined {
  try {
    return [readFileSync(path, "utf8")].find(isPem);
  } catch {
    return undefined;
  }
}

function resolveTls(given: TlsOptions, signal: Signal | undefined): NodeConnection["tls"] {
  checkKeys("tls", given, Object.keys(TLS_VARIABLES));
  const resolve = (name: keyof TlsOptions): string | undefined => {
    const value = given[name];
    if (value === undefined) {
      return signal && readExporterVariable(signal, TLS_VARIABLES[name], readPem, "the path of a readable PEM file");
    }
    const text = value instanceof Uint8Array ? new TextDecoder().decode(value) : String(value);
    return isPem(text) ? text : invalid(`tls.${name}`, `${text.length} other characters`, "the contents of a PEM file");
  };
  const tls = { ca: resolve("ca"), cert: resolve("cert"), key: resolve("key") };
  if (!given.ca && !given.cert && !given.key) return tls;
  try {
    process.getBuiltinModule("tls").createSecureContext(tls);
  } catch (error) {
    invalid("tls", reasonOf(error), "certificates and a key that belong together");
  }
  return tls;
}

/** Whether `NO_PROXY` names this host: itself or a parent domain, with or without a port. */
function isExempt({ hostname, port, protocol }: URL): boolean {
  const host = hostname.replace(/^\[|\]$/g, "");
  const rules = (readEnv("no_proxy") ?? readEnv("NO_PROXY") ?? "").toLowerCase().split(/[\s,]+/);
  return rules.some((rule) => {
    const [, name = rule, rulePort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(rule) ?? [];
    const domain = name.replace(/^\*?\.|^\[|\]$/g, "");
    const isPort = !rulePort || rulePort === (port || (protocol === "https:" ? "443" : "80"));
    return rule === "*" || (domain !== "" && isPort && (host === domain || host.endsWith(`.${domain}`)));
  });
}

function proxyFromEnv(target: URL): URL | undefined {
  // The default endpoint is on this machine, where no proxy could reach it.
  if (target.hostname === "localhost" || isExempt(target)) return undefined;
  const name = `${target.protocol.slice(0, -1)}_proxy`;
  const parse = (text: string): URL | undefined => parseUrl(text.includes("://") ? text : `http://${text}`);
  return readVariable(readEnv(name) ? name : name.toUpperCase(), parse, "the address of an HTTP proxy");
}

/** Adds certificates and the proxy to a connection, from the options or else from the environment. */
export function withNetwork(connection: Connection, options: ConnectionOptions, signal?: Signal): NodeConnection {
  const { tls = {}, proxy: given } = options;
  const url =
    given === undefined ? proxyFromEnv(new URL(connection.url)) : given !== false && requireUrl("proxy", given);
  const proxy = url ? { authorization: takeCredentials(url), url: url.href } : undefined;
  return { ...connection, tls: resolveTls(tls, signal), proxy };
}
