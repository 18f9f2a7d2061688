import { invalid } from "@spanlog/core/internal";
import type { Platform } from "../platform.ts";
import { FetchTransport } from "./transport.ts";

const NOT_HERE = "left out on this runtime, which sends with fetch";

export const fetchPlatform: Platform = {
  transport(connection, { tls, proxy }) {
    if (tls !== undefined) invalid("tls", tls, NOT_HERE);
    if (proxy) invalid("proxy", "an address", NOT_HERE);
    return new FetchTransport(connection);
  },
  spool: (options) => invalid("spool", options, NOT_HERE),
};
