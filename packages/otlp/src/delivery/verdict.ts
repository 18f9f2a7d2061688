import { REDACTED } from "@spanlog/core/internal";
import type { Codec } from "./batch.ts";
import type { Answer, Connection, Failure, Reply } from "./transport.ts";

/** What a reply means for its batch. `explanation` is fit to show: it holds none of our headers. */
export type Verdict = { readonly explanation: string } & (
  | { readonly kind: "delivered"; readonly rejected: number }
  | { readonly kind: "retry"; readonly cause: Failure["failure"] | "busy"; readonly afterMs?: number }
  | { readonly kind: "too-large" | "refused" }
);

const RETRIED_STATUSES = [429, 502, 503, 504];
/** The Collector answers 400 where the specification says 413, and only its message tells the two apart. */
const SAYS_TOO_LARGE =
  /too (large|big)|larger than (the )?max|(size|length|bytes)\b.{0,40}\bexceed|exceed.{0,40}\b(size|length|bytes)/i;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const MAX_MESSAGE_LENGTH = 300;

/** An address without what may be secret in it. */
export const shownUrl = (url: string): string => url.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//");

function retryAfterMs(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const ms = /^\s*\d+(\.\d+)?\s*$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.min(Math.max(ms, 0), LONGEST_RETRY_AFTER_MS);
}

/** A server's words, without any of our headers or query values that it echoed. */
function quote(message: string, { headers, url }: Connection): string {
  const { "content-type": _type, "user-agent": _agent, ...given } = headers;
  const values = [...Object.values(given), ...new URL(url).searchParams.values()];
  const secrets = values.flatMap((value) => [value, value.slice(value.indexOf(" ") + 1)]);
  let text = message.slice(0, 16 * 1024);
  for (const secret of secrets) if (secret.length >= 4) text = text.replaceAll(secret, REDACTED);
  text = text.replace(/\s+/g, " ").trim().slice(0, MAX_MESSAGE_LENGTH);
  return text && ` "${text}"`;
}

function hint({ status, location }: Answer): string {
  if (status === 401 || status === 403) return "; check the headers that carry the credentials";
  if (status === 404 || status === 405) return "; check the address and its path";
  if (status >= 400) return "";
  return `; the redirect${location ? ` to ${shownUrl(location)}` : ""} was not followed, so set the final address`;
}

/** Applies the OTLP rules for retrying to a reply. */
export function judge(reply: Reply, codec: Codec, connection: Connection): Verdict {
  const url = shownUrl(connection.url);
  if ("failure" in reply) {
    const what = reply.failure === "unreachable" ? `could not reach ${url}` : `no answer from ${url}`;
    return { kind: "retry", cause: reply.failure, explanation: `${what} (${reply.message})` };
  }
  const { status } = reply;
  const isSuccess = status >= 200 && status < 300;
  const { rejected, message } = codec.readReceipt(reply.body, reply.contentType, isSuccess);
  if (isSuccess && rejected === 0) return { kind: "delivered", rejected, explanation: "" };
  const words = quote(message, connection);
  if (isSuccess) return { kind: "delivered", rejected, explanation: `${url} took only part of a batch${words}` };
  const explanation = `${url} answered ${status}${words}${hint(reply)}`;
  if (RETRIED_STATUSES.includes(status)) {
    return { kind: "retry", cause: "busy", afterMs: retryAfterMs(reply.retryAfter), explanation };
  }
  const isTooLarge = status === 413 || (status === 400 && SAYS_TOO_LARGE.test(message));
  return { kind: isTooLarge ? "too-large" : "refused", explanation };
}
