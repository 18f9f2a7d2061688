// Runs on the thread that an exiting process waits for.
import { serveBlockingCalls } from "@spanlog/core/internal";
import type { Address } from "./address.ts";
import { openLink } from "./link.ts";

export interface LastRequest {
  readonly address: Address;
  /** The records end to end, since passing each to a thread on its own takes longer than sending it. */
  readonly bytes: Uint8Array;
  readonly lengths: Uint32Array;
  /** Shared memory for the count of records sent, which stays right if the caller stops waiting. */
  readonly sent: Int32Array;
}

serveBlockingCalls(async ({ address, bytes, lengths, sent }: LastRequest) => {
  let broken: Error | undefined;
  const link = openLink(address, (error) => {
    broken = error;
  });
  let batch: Uint8Array[] = [];
  let batchStart = 0;
  let end = 0;
  for (const length of lengths) {
    batch.push(bytes.subarray(end, end + length));
    end += length;
    if (end - batchStart < link.batchBytes && end < bytes.length) continue;
    await link.send(batch);
    Atomics.add(sent, 0, batch.length);
    batch = [];
    batchStart = end;
  }
  await link.close();
  if (!broken) return;
  // The server reset the connection instead of closing it, so it did not read everything.
  Atomics.store(sent, 0, 0);
  throw broken;
});
