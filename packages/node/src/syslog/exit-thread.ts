// Runs on the thread that an exiting process waits for.

import { type Frames, serveExitCalls } from "@spanlog/core/internal";
import type { Address } from "./address.ts";
import type { Link } from "./link.ts";
import { openLink } from "./open-link.ts";

export interface LastRequest {
  readonly address: Address;
  readonly batch: Frames;
  /** No other batch will follow, so the connection is closed, which shows whether the server read everything. */
  readonly isLast: boolean;
}

const links = new Map<string, { readonly link: Link; broken?: Error }>();

serveExitCalls(async ({ address, batch, isLast }: LastRequest): Promise<true> => {
  const key = JSON.stringify(address);
  const open = links.get(key) ?? { link: openLink(address, (error) => void Object.assign(open, { broken: error })) };
  links.set(key, open);
  await open.link.send(batch);
  if (!isLast) return true;
  links.delete(key);
  await open.link.close();
  if (open.broken) throw open.broken;
  return true;
});
