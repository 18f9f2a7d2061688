import { invalid } from "@spanlog/core/internal";
import type { Platform } from "../../platform.ts";
import { DiskSpool } from "../../spool/spool.ts";
import { withNetwork } from "./network.ts";
import { NodePoster, signalConnection } from "./poster.ts";

export const nodePlatform: Platform = {
  logsConnection(options, contentType) {
    if (options.protocol === "http/json") invalid("protocol", "http/json", "http/protobuf or grpc, except in start()");
    return signalConnection("logs", options, contentType);
  },
  poster: (connection, options, signal) => new NodePoster(withNetwork(connection, options, signal)),
  spool: (options) => new DiskSpool(options),
};
