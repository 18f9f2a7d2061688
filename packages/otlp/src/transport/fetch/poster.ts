import { after, ByteWriter, reasonOf } from "@spanlog/core/internal";
import { type Connection, followRedirects, MAX_REPLY_BYTES, type Poster, type Reply } from "../poster.ts";

/** A browser lets requests outlive their page only while their bodies total under 64 KiB. */
const KEEPALIVE_BYTES = 60 * 1024;

const page = globalThis as Partial<EventTarget> & { document?: EventTarget & { visibilityState: string } };
let keepaliveBytesInFlight = 0;

async function gzip(body: Uint8Array): Promise<Uint8Array> {
  const stream = new Blob([body as Uint8Array<ArrayBuffer>]).stream().pipeThrough(new CompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** The start of a reply's body. The status has decided the batch's fate, so a body that breaks off is no failure. */
async function readBounded({ body }: Response): Promise<Uint8Array> {
  const out = new ByteWriter(256);
  const reader = body?.getReader();
  try {
    for (let part = await reader?.read(); part?.value && out.length < MAX_REPLY_BYTES; part = await reader?.read()) {
      out.append(part.value);
    }
    await reader?.cancel();
  } catch {}
  return out.written();
}

/** Sends with `fetch`, for browsers and edge runtimes. */
export class FetchPoster implements Poster {
  readonly batchBytes = page.document ? KEEPALIVE_BYTES / 2 : undefined;
  readonly endsWithCaller: Poster["endsWithCaller"];
  private isLeaving = false;
  private readonly requests = new Set<AbortController>();
  private stopWatching: AbortController | undefined;
  readonly connection: Connection;

  constructor(connection: Connection) {
    this.connection = connection;
    this.endsWithCaller = page.document ? undefined : { afterMs: connection.timeoutMs + 1000 };
  }

  /** A hidden page may be discarded without another event. */
  get isEnding(): boolean {
    return this.isLeaving || page.document?.visibilityState === "hidden";
  }

  watchForEnd(sendNow: () => void): void {
    if (!page.document) return;
    this.stopWatching = new AbortController();
    const { signal } = this.stopWatching;
    const onChange = ({ type }: Event): void => {
      if (type !== "visibilitychange") this.isLeaving = type === "pagehide";
      if (this.isEnding) sendNow();
    };
    page.document.addEventListener("visibilitychange", onChange, { signal });
    for (const type of ["pagehide", "pageshow"]) page.addEventListener?.(type, onChange, { signal });
  }

  async post(plain: Uint8Array): Promise<Reply> {
    const { url, timeoutMs } = this.connection;
    const request = new AbortController();
    const cancelTimer = after(timeoutMs, () => request.abort());
    this.requests.add(request);
    try {
      // A page that is closing would not live to see the compression finish.
      const isGzipped = this.connection.gzip && !this.isEnding;
      const body = isGzipped ? await gzip(plain) : plain;
      return await followRedirects(url, (target) => this.fetch(target, body, isGzipped, request.signal));
    } catch (error) {
      if (request.signal.aborted) return { failure: "silent", message: `waited ${timeoutMs} ms` };
      return { failure: "unreachable", message: reasonOf((error as Error | undefined)?.cause ?? error) };
    } finally {
      cancelTimer();
      this.requests.delete(request);
    }
  }

  close(): void {
    this.stopWatching?.abort();
    for (const request of this.requests) request.abort();
  }

  private async fetch(url: URL, body: Uint8Array, isGzipped: boolean, signal: AbortSignal): Promise<Reply> {
    const headers = { ...this.connection.headers, ...(isGzipped && { "content-encoding": "gzip" }) };
    const keepalive = page.document !== undefined && keepaliveBytesInFlight + body.length <= KEEPALIVE_BYTES;
    const init = { method: "POST", headers, body, signal, redirect: "manual", ...(keepalive && { keepalive }) };
    if (keepalive) keepaliveBytesInFlight += body.length;
    try {
      const response = await fetch(url.href, init as RequestInit);
      const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
      return {
        status: response.status,
        contentType: header("content-type") ?? "",
        retryAfter: header("retry-after"),
        location: header("location"),
        body: await readBounded(response),
      };
    } finally {
      if (keepalive) keepaliveBytesInFlight -= body.length;
    }
  }
}
