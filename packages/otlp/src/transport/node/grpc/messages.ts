// gRPC's framing and statuses. A status becomes the HTTP one that OTLP treats alike, so one set of rules judges both.
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http2";
import { orNothing } from "@spanlog/core/internal";
import { findField, readFields } from "../../../codec/protobuf/wire.ts";
import { type Answer, type Connection, type Failure, MAX_REPLY_BYTES, type Reply } from "../../poster.ts";

export const NOT_GRPC: Failure = {
  failure: "unreachable",
  message: "it does not speak gRPC: set the protocol to http/protobuf, or use the port for gRPC, usually 4317",
};

/** By their codes. OTLP retries those with 503, and RESOURCE_EXHAUSTED if the server says when. */
const STATUSES: [name: string, status: number][] = [
  ["OK", 200],
  ["CANCELLED", 503],
  ["UNKNOWN", 500],
  ["INVALID_ARGUMENT", 400],
  ["DEADLINE_EXCEEDED", 503],
  ["NOT_FOUND", 400],
  ["ALREADY_EXISTS", 400],
  ["PERMISSION_DENIED", 403],
  ["RESOURCE_EXHAUSTED", 400],
  ["FAILED_PRECONDITION", 400],
  ["ABORTED", 503],
  ["OUT_OF_RANGE", 503],
  ["UNIMPLEMENTED", 501],
  ["INTERNAL", 500],
  ["UNAVAILABLE", 503],
  ["DATA_LOSS", 503],
  ["UNAUTHENTICATED", 401],
];

/** Whether the message is compressed, and its length. */
const PREFIX_BYTES = 5;
/** HTTP/2 forbids these, and Node would refuse the whole request. */
const HTTP1_ONLY = /^(host|connection|proxy-connection|keep-alive|transfer-encoding|upgrade|http2-settings)$/;

export function requestHeaders({ headers, gzip, grpcMethod }: Connection): OutgoingHttpHeaders {
  return {
    ":method": "POST",
    ":path": grpcMethod,
    ...(headers.host && { ":authority": headers.host }),
    ...Object.fromEntries(Object.entries(headers).filter(([name]) => !HTTP1_ONLY.test(name))),
    "content-type": "application/grpc",
    te: "trailers",
    ...(gzip && { "grpc-encoding": "gzip" }),
  };
}

export function frame(message: Uint8Array, isGzipped: boolean): Buffer {
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix[0] = isGzipped ? 1 : 0;
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

/** A server may compress its reply as the request was. */
function unframe(data: Buffer): Uint8Array {
  const message = data.subarray(PREFIX_BYTES);
  if (data[0] !== 1) return message;
  const unpack = () => process.getBuiltinModule("zlib").gunzipSync(message, { maxOutputLength: MAX_REPLY_BYTES });
  return orNothing(unpack) ?? new Uint8Array();
}

const TAG = { details: 0x1a, typeUrl: 0x0a, value: 0x12, retryDelay: 0x0a, seconds: 0x08, nanos: 0x10 };

/** The delay of the RetryInfo among the details of a google.rpc.Status, as a Retry-After header would give it. */
function retryAfterOf(encodedStatus: string): string | undefined {
  const isRetryInfo = (any: Uint8Array): boolean =>
    new TextDecoder().decode(findField(any, TAG.typeUrl)?.bytes).endsWith("/google.rpc.RetryInfo");
  const fields = [...readFields(Buffer.from(encodedStatus, "base64"))];
  const detail = fields.find(({ tag, bytes }) => tag === TAG.details && isRetryInfo(bytes));
  if (!detail) return undefined;
  const delay = findField(findField(detail.bytes, TAG.value)?.bytes, TAG.retryDelay)?.bytes;
  const part = (tag: number): number => findField(delay, tag)?.number ?? 0;
  return (part(TAG.seconds) + part(TAG.nanos) / 1e9).toFixed(3);
}

const answer = (status: number, contentType: string, body: Uint8Array, retryAfter?: string): Answer => ({
  status,
  contentType,
  body,
  retryAfter,
  location: undefined,
});

/** The answer of a call that ended with OK. */
export const success = (data: Buffer): Answer => ({
  ...answer(200, "application/x-protobuf", unframe(data)),
  statusName: "OK",
});

function refusal(code: string, headers: IncomingHttpHeaders): Answer {
  const [statusName, usual] = STATUSES[/^[1-9]\d*$/.test(code) ? Number(code) : -1] ?? ["UNKNOWN", 500];
  const encoded = String(headers["grpc-message"] ?? "");
  const message = orNothing(() => decodeURIComponent(encoded)) ?? encoded;
  const retryAfter = retryAfterOf(String(headers["grpc-status-details-bin"] ?? ""));
  // It is also what a message that is too large gets, in words that differ from one server to the next.
  const exhausted = /message.* larger than/i.test(message) ? 413 : retryAfter ? 429 : usual;
  const status = statusName === "RESOURCE_EXHAUSTED" ? exhausted : usual;
  return { ...answer(status, "application/json", Buffer.from(JSON.stringify({ message })), retryAfter), statusName };
}

/** What a call's headers, with its trailers, and its data amount to. Undefined if they ended without a status. */
export function replyOf(headers: IncomingHttpHeaders, data: Buffer): Reply | undefined {
  const code = headers["grpc-status"];
  if (code !== undefined) return code === "0" ? success(data) : refusal(String(code), headers);
  const status = Number(headers[":status"]);
  const contentType = headers["content-type"] ?? "";
  if (!status || (status === 200 && contentType.startsWith("application/grpc"))) return undefined;
  // A web server's 200 has delivered nothing. Other statuses come from a gateway, and mean what they do over HTTP.
  if (status < 300 || status === 404 || status === 405 || status === 415) return NOT_GRPC;
  return { ...answer(status, contentType, data, headers["retry-after"]), location: headers.location };
}
