// The body of a `Response`, which may go on long after its handler has returned.
import { within } from "@spanlog/core/internal";
import type { Exchange } from "./exchange.ts";

/** A body that has more chunks ready than this counts as streamed. */
const MAX_READY_CHUNKS = 16;
/** workerd gives even a whole body in pieces of this size. Each counts for little, so that 16 MiB still pass as whole. */
const WORKERD_CHUNK_BYTES = 4096;

const weightOf = (chunk: Uint8Array | undefined): number =>
  chunk?.length === WORKERD_CHUNK_BYTES && globalThis.navigator?.userAgent === "Cloudflare-Workers" ? 1 / 256 : 1;

/** Some releases of Node cancel a response's body when its clone is collected. */
const clones = /* @__PURE__ */ new WeakMap<Response, Response>();

/** Logs the request of a body that nobody read or cancelled. */
const abandoned = /* @__PURE__ */ (() =>
  globalThis.FinalizationRegistry && new FinalizationRegistry<() => void>((end) => end()))();

/**
 * Whether the body is still being made, which a `Response` does not tell. It reads a clone, so that a whole body goes
 * to the server as it is, with its length. A streamed one has its headers delayed by one timer.
 */
export async function isStreamed(response: Response, exchange: Exchange): Promise<boolean> {
  let reader: ReadableStreamDefaultReader | undefined;
  try {
    const clone = exchange.run(() => response.clone());
    clones.set(response, clone);
    reader = clone.body?.getReader();
  } catch {
    // An upgrade, a body that is in use, or no Response at all.
  }
  if (!reader) return false;
  let isWhole = false;
  const readAhead = async (): Promise<void> => {
    for (let count = 0; count <= MAX_READY_CHUNKS && !isWhole; ) {
      const { done, value } = await reader.read();
      isWhole = done;
      count += weightOf(value);
    }
  };
  await within(0, exchange.run(readAhead));
  if (isWhole) return false;
  reader.cancel().catch(() => {});
  return true;
}

/** Made apart from the stream, so that it does not keep the stream alive. */
const aborter = (exchange: Exchange, status: number) => (): void => exchange.end("aborted", status);

/** The same response, whose request ends when its body has been read, has failed or has been cancelled. */
export function followBody(response: Response, exchange: Exchange): Response {
  const { status } = response;
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  const abort = aborter(exchange, status);
  let isCancelled = false;
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const next = await exchange
          .run(() => reader.read())
          .catch((error) => {
            exchange.end("failed", status, error);
            throw error;
          });
        if (isCancelled) return;
        if (!next.done) return controller.enqueue(next.value);
        exchange.end("completed", status);
        controller.close();
      },
      cancel(reason) {
        isCancelled = true;
        abort();
        return exchange.run(() => reader.cancel(reason));
      },
    },
    { highWaterMark: 0 },
  );
  abandoned?.register(body, abort);
  return new Response(body, response);
}
