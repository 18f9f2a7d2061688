import { DELIVERED, type Outcome, REDACTED } from "@spanlog/core/internal";
import type { ReceiptReader } from "../codec/receipt.ts";
import type { Answer, Connection, Reply } from "./poster.ts";

const RETRIED_STATUSES = [429, 502, 503, 504];
/**
 * The specification says 413, but the Collector answers 400 and Loki 503, and only the words tell. They must be about
 * the request: a server that refuses one record's value may have stored the other records.
 */
const SAYS_TOO_LARGE = new RegExp(
  "\\b(request|body|payload|entity|content|batch|data|message)( body)?( size| length)?( is| was)? (too (large|big|long)|exceed)" +
    "|message( after decompression)? larger than (the )?max|too (large|big) (a )?(request|data|payload|body)" +
    "|exceed\\w* (the )?max\\w* (allowed )?(request|body|payload|batch)",
  "i",
);
const ABOUT_A_RECORD = /\b(attribute|label|metadata|field|entry|(log )?line|record) ?(body|value|\d+:)/i;
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const MAX_MESSAGE_LENGTH = 300;

/** An address without what may be secret in it. */
export const shownUrl = (url: string): string => url.replace(/[?#].*/s, "").replace(/(^|\/\/)[^/]*@/, "$1");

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

/** Whether a server's words say that the request as a whole was too large. */
export const saysTooLarge = (message: string): boolean => SAYS_TOO_LARGE.test(message) && !ABOUT_A_RECORD.test(message);

/** Applies the OTLP rules for retrying to a reply. `advice` says what to set when nothing is listening. */
export function judge(reply: Reply, readReceipt: ReceiptReader, connection: Connection, advice: string): Outcome {
  const url = shownUrl(connection.url);
  if ("failure" in reply) {
    const { failure, message } = reply;
    return failure === "unreachable"
      ? { kind: "retry", cause: failure, explanation: `could not reach ${url} (${message}). ${advice}` }
      : {
          kind: "retry",
          cause: failure === "broken" ? "failed" : failure,
          explanation: `no answer from ${url} (${message})`,
        };
  }
  const { status } = reply;
  const isSuccess = status >= 200 && status < 300;
  const { rejected, message } = readReceipt(reply.body, reply.contentType, isSuccess);
  if (isSuccess && !(rejected > 0) && !message) return DELIVERED;
  const words = quote(message, connection);
  if (isSuccess && rejected > 0)
    return { kind: "delivered", rejected, explanation: `${url} took only part of a batch${words}` };
  if (isSuccess) return { kind: "delivered", explanation: `${url} took a batch, with the warning${words}` };
  const explanation = `${url} answered ${reply.statusName ?? status}${words}${hint(reply)}`;
  if (status === 413 || (status >= 400 && saysTooLarge(message))) return { kind: "too-large", explanation };
  if (!RETRIED_STATUSES.includes(status)) return { kind: "refused", explanation };
  const afterMs = retryAfterMs(reply.retryAfter);
  return { kind: "retry", cause: status === 429 || afterMs ? "throttled" : "failed", afterMs, explanation };
}
