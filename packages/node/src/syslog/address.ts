import { checkKeys, checkType, invalid, reasonOf } from "@spanlog/core/internal";

/** Certificates and keys are PEM contents, not paths. */
export interface SyslogTlsOptions {
  /** The authorities to trust, in place of the runtime's. */
  ca?: string | Uint8Array;
  /** A client certificate, with its `key`. */
  cert?: string | Uint8Array;
  key?: string | Uint8Array;
  /** The name that the server's certificate must bear. Default: the URL's host. */
  servername?: string;
}

/** Where a syslog server is. It is plain data, so that it can be passed to another thread. */
export interface Address {
  readonly protocol: "udp" | "tcp" | "tls";
  readonly host: string;
  readonly port: number;
  readonly tls: { ca?: string; cert?: string; key?: string; servername?: string };
  readonly timeoutMs: number;
}

const URL_FORM = /^(udp|tcp|tls):\/\/(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?\/?$/i;
const DEFAULT_PORTS = { udp: 514, tcp: 514, tls: 6514 };

function pemOf(name: "ca" | "cert" | "key", value: unknown): string | undefined {
  const text = value instanceof Uint8Array ? Buffer.from(value).toString() : value;
  if (text === undefined || (typeof text === "string" && text.includes("-----BEGIN "))) return text;
  // A key's value must not reach an error message.
  return invalid(`tls.${name}`, name === "key" ? `a ${typeof value} that is not` : value, "the contents of a PEM file");
}

function checkTls(options: SyslogTlsOptions): Address["tls"] {
  checkKeys("tls", options, ["ca", "cert", "key", "servername"]);
  const pems = { ca: pemOf("ca", options.ca), cert: pemOf("cert", options.cert), key: pemOf("key", options.key) };
  if (!pems.cert !== !pems.key) invalid(pems.cert ? "tls.key" : "tls.cert", undefined, "given too");
  try {
    process.getBuiltinModule("node:tls").createSecureContext(pems);
  } catch (error) {
    invalid("tls", reasonOf(error), "a certificate with its own unencrypted key");
  }
  return { ...pems, servername: checkType("tls.servername", options.servername, "string") };
}

export function parseAddress(url: string, tls: SyslogTlsOptions | undefined, timeoutMs: number): Address {
  const [, scheme, ipv6, name, digits] = (typeof url === "string" && URL_FORM.exec(url)) || [];
  const protocol = scheme?.toLowerCase() as Address["protocol"];
  const host = ipv6 ?? name;
  const port = digits === undefined ? DEFAULT_PORTS[protocol] : Number(digits);
  if (!host || port < 1 || port > 65_535) {
    invalid("url", typeof url === "string" ? url.replace(/\/\/.*@/, "//…@") : url, "udp://, tcp:// or tls://host:port");
  }
  if (tls !== undefined && protocol !== "tls") invalid("url", url, "a tls:// address when tls is given");
  return { protocol, host, port, tls: tls === undefined ? {} : checkTls(tls), timeoutMs };
}
