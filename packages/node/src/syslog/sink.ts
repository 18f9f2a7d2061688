import { hostname as machineName } from "node:os";
import type { Sink, SinkOptions } from "@spanlog/core";
import {
  checkKeys,
  checkPositive,
  type Encoder,
  FrameEncoder,
  invalid,
  queuedSink,
  reasonOf,
  recordOf,
  report,
  SINK_OPTIONS,
} from "@spanlog/core/internal";
import { checkWhole } from "../check-whole.ts";
import { identifierOf } from "../system/identity.ts";
import { type Facility, facilityCode } from "../system/priority.ts";
import { type BacklogOptions, maxQueueBytesOf } from "../system/queue-size.ts";
import { parseAddress, type SyslogTlsOptions } from "./address.ts";
import { type Origin, syslogMessage } from "./message.ts";
import { SyslogTransport } from "./transport.ts";

/** The options of `syslogSink`. */
export interface SyslogSinkOptions extends SinkOptions, BacklogOptions {
  /** `udp://host:514`, `tcp://host:514` or `tls://host:6514`; those are the default ports. */
  url: string;
  /** APP-NAME. Default: the program's name. */
  identifier?: string;
  /** Default `user`. */
  facility?: Facility;
  /** Default: this machine's name. */
  hostname?: string;
  /** The number after `@` in structured data ids. Default 32473, which IANA keeps for examples. */
  enterpriseId?: number;
  /** Longer messages are cut and marked. Default 2,048 over UDP, and otherwise 8,096, which is rsyslog's limit. */
  maxMessageBytes?: number;
  /** How long connecting, or writing one batch, may take before it is tried again. Default 4,000. */
  timeoutMs?: number;
  tls?: SyslogTlsOptions;
}

const KEYS = ["url", "identifier", "facility", "hostname", "enterpriseId", "maxMessageBytes", "timeoutMs", "tls"];
const MAX_UDP_BYTES = 65_507;

function originOf(options: SyslogSinkOptions, isUdp: boolean): Origin {
  const { hostname = machineName().replace(/[^!-~]/g, "_") || "-" } = options;
  if (typeof hostname !== "string" || !/^[!-~]{1,255}$/.test(hostname)) {
    invalid("hostname", hostname, "1 to 255 ASCII characters without spaces");
  }
  const maxBytes = checkWhole("maxMessageBytes", options.maxMessageBytes, 1024, isUdp ? MAX_UDP_BYTES : undefined);
  return {
    facility: facilityCode(options.facility),
    hostname,
    identifier: identifierOf(options.identifier),
    enterpriseId: checkWhole("enterpriseId", options.enterpriseId, 1) ?? 32_473,
    maxBytes: maxBytes ?? (isUdp ? 2048 : 8096),
  };
}

/**
 * Sends RFC 5424 messages, with trace ids and attributes as structured data. It reconnects by itself, and records
 * wait in a bounded queue meanwhile. Syslog has no acknowledgements: delivered means written to the network.
 */
export function syslogSink(options: SyslogSinkOptions): Sink {
  checkKeys("the options of syslogSink", options, [...KEYS, "maxQueueBytes", ...SINK_OPTIONS]);
  const { url } = options;
  const address = parseAddress(url, options.tls, checkPositive("timeoutMs", options.timeoutMs) ?? 4000);
  const isUdp = address.protocol === "udp";
  const origin = originOf(options, isUdp);
  const maxBytes = maxQueueBytesOf(options);
  const batchBytes = (isUdp ? 16 : 256) * 1024;
  const encode: Encoder = (entry, out) => {
    const message = syslogMessage(recordOf(entry), origin);
    out.text(isUdp ? message : `${Buffer.byteLength(message)} ${message}`);
  };
  const onBroken = (error: Error): void => {
    const what = `sink "${options.name ?? "syslog"}" lost its connection to ${url} (${reasonOf(error)})`;
    report(`${url} broken`, `${what}; the server may not have read the last records written`, error);
  };
  return queuedSink("syslog", options, (engine) => {
    const encoder = new FrameEncoder(encode, batchBytes);
    return engine({
      encoder,
      transport: new SyslogTransport(url, address, encoder, onBroken),
      maxBytes,
      batchBytes,
      linger: 0,
      isOrdered: true,
      tooSlow: `cannot send to ${url} (it did not take the records in time)`,
    });
  });
}
