import type { Platform } from "../../platform.ts";
import { DiskSpool } from "../../spool/spool.ts";
import { withNetwork } from "./network.ts";
import { NodePoster } from "./poster.ts";

export const nodePlatform: Platform = {
  poster: (connection, options, signal) => new NodePoster(withNetwork(connection, options, signal)),
  spool: (options) => new DiskSpool(options),
};
