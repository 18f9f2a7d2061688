import { invalid } from "@spanlog/core/internal";
import type { Platform } from "../../platform.ts";
import { FetchPoster } from "./poster.ts";

const NOT_HERE = "left out on this runtime, which sends with fetch";

export const fetchPlatform: Platform = {
  poster(connection, { tls, proxy }) {
    if (tls !== undefined) invalid("tls", tls, NOT_HERE);
    if (proxy) invalid("proxy", "an address", NOT_HERE);
    return new FetchPoster(connection);
  },
  spool: (options) => invalid("spool", options, NOT_HERE),
};
