import { invalid, readExporterVariable } from "@spanlog/core/internal";
import type { Platform } from "../../platform.ts";
import { resolveConnection } from "../connection.ts";
import { FetchPoster } from "./poster.ts";

const NOT_HERE = "left out on this runtime, which sends with fetch";

export const fetchPlatform: Platform = {
  logsConnection(options, contentType) {
    const { protocol = "http/protobuf", url } = options;
    if (protocol !== "http/protobuf") invalid("protocol", protocol, NOT_HERE);
    // Only for its warning. An address in the code is not the one that the variable is about.
    if (!url) readExporterVariable("logs", "PROTOCOL", (text) => /^http/i.exec(text)?.[0], NOT_HERE);
    return resolveConnection(options, contentType, "logs");
  },
  poster(connection, { tls, proxy }) {
    if (tls !== undefined) invalid("tls", tls, NOT_HERE);
    if (proxy) invalid("proxy", "an address", NOT_HERE);
    return new FetchPoster(connection);
  },
  spool: (options) => invalid("spool", options, NOT_HERE),
};
