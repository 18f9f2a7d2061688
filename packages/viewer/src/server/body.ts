import type { IncomingMessage } from "node:http";
import { gunzipSync } from "node:zlib";
import { quote } from "@spanlog/search/internal";
import { Refusal } from "../refusal.ts";

/** The OpenTelemetry Collector's default, so that what it accepts is accepted here. */
export const MAX_BODY_BYTES = 20 * 1024 * 1024;

const tooLarge = (when: string): Refusal =>
  new Refusal(413, `the body is larger than ${MAX_BODY_BYTES / 2 ** 20} MiB${when}; send smaller batches`);

/** The request's body, decompressed. Neither form may pass `MAX_BODY_BYTES`. Rejects with a `Refusal`. */
export async function readBody(request: IncomingMessage): Promise<Buffer> {
  const encoding = request.headers["content-encoding"]?.toLowerCase() || "identity";
  if (encoding !== "identity" && encoding !== "gzip")
    throw new Refusal(415, `Content-Encoding must be gzip or absent, not ${quote(encoding)}`);
  if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) throw tooLarge("");
  const body = await collect(request);
  if (encoding === "identity") return body;
  try {
    return gunzipSync(body, { maxOutputLength: MAX_BODY_BYTES });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ERR_BUFFER_TOO_LARGE") throw tooLarge(" after decompression");
    throw new Refusal(400, `the body is not valid gzip (${message})`);
  }
}

function collect(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    // Past the limit the rest is read and discarded: a sender whose connection is cut never sees the reason.
    request.on("data", (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
      else {
        chunks.length = 0;
        reject(tooLarge(""));
      }
    });
    request.on("end", () => resolve(Buffer.concat(chunks)));
    request.on("error", () => reject(new Refusal(400, "the connection closed before the end of the body")));
  });
}
