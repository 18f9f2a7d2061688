import { findField } from "./protobuf/wire.ts";

/** What a server said of a request, besides its status. */
export interface Receipt {
  /** Records that it refused although the request succeeded. */
  readonly rejected: number;
  readonly message: string;
}

export type ReceiptReader = (body: Uint8Array, contentType: string, isSuccess: boolean) => Receipt;

/** Reads a reply that is JSON, in the shape of OTLP's or of the usual error object, or else plain text. */
function readText(body: Uint8Array, isSuccess = false): Receipt {
  const text = new TextDecoder().decode(body.subarray(0, 64 * 1024));
  try {
    const { partialSuccess, message } = JSON.parse(text);
    if (!partialSuccess) return { rejected: 0, message: isSuccess ? "" : typeof message === "string" ? message : text };
    return {
      rejected:
        Number(
          partialSuccess.rejectedLogRecords ?? partialSuccess.rejectedSpans ?? partialSuccess.rejectedDataPoints,
        ) || 0,
      message: String(partialSuccess.errorMessage ?? ""),
    };
  } catch {
    return { rejected: 0, message: isSuccess ? "" : text };
  }
}

/** For a server that does not speak OTLP, and so says nothing of a success that concerns us. */
export const readPlainReceipt: ReceiptReader = (body, _contentType, isSuccess) => ({
  rejected: 0,
  message: isSuccess ? "" : readText(body).message,
});

const PARTIAL_SUCCESS = 0x0a;
const REJECTED_COUNT = 0x08;
const MESSAGE = 0x12;

/** Reads an Export…ServiceResponse with its partial_success or, after a failure, a google.rpc.Status. */
export const readOtlpReceipt: ReceiptReader = (body, contentType, isSuccess) => {
  // Loki sends a Status without saying so, and text seldom begins with one of its two tags.
  const isStatus = contentType.includes("protobuf") || body[0] === REJECTED_COUNT || body[0] === MESSAGE;
  if (isSuccess ? /json|^text\//.test(contentType) : !isStatus) return readText(body, isSuccess);
  const status = isSuccess ? findField(body, PARTIAL_SUCCESS)?.bytes : body;
  return {
    rejected: isSuccess ? (findField(status, REJECTED_COUNT)?.number ?? 0) : 0,
    message: new TextDecoder().decode(findField(status, MESSAGE)?.bytes),
  };
};
