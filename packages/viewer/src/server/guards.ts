// The viewer has no login. These checks keep other web sites, open in the same browser, from using it.
import type { IncomingMessage } from "node:http";
import { quote } from "@spanlog/search/internal";
import { Refusal } from "../refusal.ts";

const LOOPBACK = /^(?:localhost|127\.0\.0\.1|\[::1\])(?::\d{1,5})?$/i;

/** Refuses a name that merely resolves to this machine (DNS rebinding). Any port passes, for the sake of tunnels. */
export function checkHost({ headers: { host = "" } }: IncomingMessage): void {
  if (!LOOPBACK.test(host)) throw new Refusal(403, `Host must be localhost, 127.0.0.1 or [::1], not ${quote(host)}`);
}

/** Lets programs send, and pages served from this machine, such as an application under development. */
export function checkSenderOrigin({ headers: { origin } }: IncomingMessage): void {
  if (origin !== undefined && !LOOPBACK.test(/^https?:\/\/(.*)$/.exec(origin)?.[1] ?? ""))
    throw new Refusal(403, `Origin must be a page on localhost, not ${quote(origin)}`);
}

/** Lets programs read, and no page but the viewer's own. A link from elsewhere may still open that page. */
export function checkReaderOrigin({ headers }: IncomingMessage, isDocument: boolean): void {
  const { origin, host, "sec-fetch-site": site = "none" } = headers;
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, `Origin must be the viewer's own page, not ${quote(origin)}`);
  if (!isDocument && site !== "none" && site !== "same-origin")
    throw new Refusal(403, "only the viewer's own page may make this request");
}
