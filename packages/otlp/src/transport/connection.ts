import {
  checkChoice,
  checkObject,
  checkPositive,
  hostProcess,
  invalid,
  readExporterVariable,
  readPairs,
  readVariable,
  type Signal,
  timeoutFromEnv,
  toBase64,
  VERSION,
} from "@spanlog/core/internal";
import type { Connection } from "./poster.ts";
import { shownUrl } from "./verdict.ts";

/** Certificates and keys, as PEM text. */
export interface TlsOptions {
  /** The authorities to trust, in place of the usual ones. */
  ca?: string | Uint8Array;
  /** The client's certificate. */
  cert?: string | Uint8Array;
  /** The client's private key. */
  key?: string | Uint8Array;
}

/** How to reach an endpoint. */
export interface ConnectionOptions {
  /** The full address, with its path. */
  url?: string;
  /** Sent with each request. They are never printed, stored, or sent to another host. */
  headers?: Readonly<Record<string, string>>;
  /** Default `none`. */
  compression?: "gzip" | "none";
  /** The longest that one request may take before it is tried again. Default 10,000. */
  timeoutMs?: number;
  /** Not for browsers and edge runtimes. */
  tls?: TlsOptions;
  /** An HTTP proxy's address, or false for none. By default `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` decide. */
  proxy?: string | false;
}

export const CONNECTION_OPTIONS: readonly string[] = ["url", "headers", "compression", "timeoutMs", "tls", "proxy"];

const AN_ADDRESS = "an http:// or https:// address";
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

/** A page may give an address relative to its own. */
export function parseUrl(text: unknown): URL | undefined {
  try {
    const url = new URL(text as string, (globalThis as { location?: { href: string } }).location?.href);
    return (typeof text === "string" || text instanceof URL) && /^https?:$/.test(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

export function requireUrl(option: string, text: unknown): URL {
  return parseUrl(text) ?? invalid(option, typeof text === "string" ? shownUrl(text) : text, AN_ADDRESS);
}

/** Takes the user and password out of an address, and returns them as the value of an authorization header. */
export function takeCredentials(url: URL): string | undefined {
  if (!url.username && !url.password) return undefined;
  const encoded = `${url.username}:${url.password}`;
  const bytes = encoded
    .match(/%[\da-f]{2}|./gi)
    ?.map((part) => (part.length > 1 ? Number.parseInt(part.slice(1), 16) : part.charCodeAt(0)));
  url.username = url.password = "";
  return `Basic ${toBase64(Uint8Array.from(bytes ?? []))}`;
}

const isHeader = ([name, value]: [string, unknown]): boolean =>
  HEADER_NAME.test(name) && typeof value === "string" && HEADER_VALUE.test(value);

/** The general variable's headers and then the signal's own, which win where the names are the same. */
function headersFromEnv(signal: Signal): [string, string][] {
  const names = ["OTEL_EXPORTER_OTLP_HEADERS", `OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_HEADERS`];
  return names.flatMap((name) => readPairs(name, isHeader, "a valid HTTP header"));
}

function checkHeaders(headers: Readonly<Record<string, string>>): [string, string][] {
  checkObject("headers", headers);
  const pairs = Object.entries(headers);
  const wrong = pairs.find((pair) => !isHeader(pair));
  // The value is left out, since it is likely a credential.
  if (wrong) invalid("each header", wrong[0].split(/[:\s]/)[0], "a valid name with a string of one line as its value");
  return pairs;
}

function urlFromEnv(signal: Signal): URL {
  const specific = readVariable(`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_ENDPOINT`, parseUrl, AN_ADDRESS);
  if (specific) return specific;
  const url = readVariable("OTEL_EXPORTER_OTLP_ENDPOINT", parseUrl, AN_ADDRESS) ?? new URL("http://localhost:4318");
  url.pathname = `${url.pathname.replace(/\/$/, "")}/v1/${signal}`;
  return url;
}

/** Checks the options and fills in the rest: from the `OTEL_*` variables of `signal`, if there is one. */
export function resolveConnection(
  options: ConnectionOptions,
  contentType: string,
  signal?: Signal,
  defaultHeaders: Record<string, string> = {},
): Connection {
  const fromEnv = <T>(suffix: string, parse: (text: string) => T | undefined, allowed: string): T | undefined =>
    signal && readExporterVariable(signal, suffix, parse, allowed);
  const url = signal && options.url === undefined ? urlFromEnv(signal) : requireUrl("url", options.url);
  const authorization = takeCredentials(url);
  const pairs = [
    // A browser would ask the server for leave to send this header.
    ...(hostProcess ? [["user-agent", `spanlog/${VERSION}`] as const] : []),
    ...(authorization ? [["authorization", authorization] as const] : []),
    ...(signal ? headersFromEnv(signal) : []),
    // The variables also serve other exporters, whose bodies may be of another type.
    ["content-type", contentType] as const,
    ...checkHeaders(defaultHeaders),
    ...checkHeaders(options.headers ?? {}),
  ];
  const compression =
    checkChoice("compression", options.compression, ["gzip", "none"]) ??
    fromEnv("COMPRESSION", (text) => /^(gzip|none)$/.exec(text.toLowerCase())?.[0], "gzip or none");
  const timeoutNames = signal
    ? [`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_TIMEOUT`, "OTEL_EXPORTER_OTLP_TIMEOUT"]
    : [];
  return {
    url: url.href,
    headers: Object.fromEntries(pairs.map(([name, value]) => [name.toLowerCase(), value])),
    gzip: compression === "gzip",
    timeoutMs: checkPositive("timeoutMs", options.timeoutMs) ?? timeoutFromEnv(...timeoutNames) ?? 10_000,
  };
}
