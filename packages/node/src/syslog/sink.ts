import { hostname as machineName } from "node:os";
import type { Sink, SinkOptions } from "@spanlog/core";
import {
  blockingCaller,
  checkKeys,
  checkPositive,
  defineSink,
  invalid,
  reasonOf,
  recordOf,
  report,
  SINK_OPTIONS,
} from "@spanlog/core/internal";
import { checkWhole } from "../check-whole.ts";
import type { BacklogOptions } from "../system/backlog.ts";
import { Courier, type LastDelivery, type Route } from "../system/courier.ts";
import { identifierOf } from "../system/identity.ts";
import { type Facility, facilityCode } from "../system/priority.ts";
import { type Address, parseAddress, type SyslogTlsOptions } from "./address.ts";
import type { LastRequest } from "./exit-thread.ts";
import exitThread from "./exit-thread.ts?source";
import { openLink } from "./link.ts";
import { type Origin, syslogMessage } from "./message.ts";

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
  /** How long connecting and writing one batch may take before it is tried again. Default 4,000. */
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

function lastDelivery(address: Address): Route["sendSync"] {
  const thread = blockingCaller<LastRequest, void>(exitThread);
  return (records, timeoutMs): LastDelivery => {
    const sent = new Int32Array(new SharedArrayBuffer(4));
    const lengths = Uint32Array.from(records, (record) => record.length);
    let failure: string | undefined;
    try {
      thread.call({ address: { ...address, timeoutMs }, bytes: Buffer.concat(records), lengths, sent }, timeoutMs);
    } catch (error) {
      failure = reasonOf(error).replace(/^Error: /, "");
    }
    return { sent: Atomics.load(sent, 0), failure };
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
  return defineSink("syslog", options, (counters) => {
    const onBroken = (error: Error): void => {
      const what = `sink "${counters.name}" lost its connection to ${url} (${reasonOf(error)})`;
      report(`${counters.name} broken`, `${what}; the server may not have read the last records written`, error);
    };
    const route: Route = {
      link: openLink(address, onBroken),
      lingerMs: 0,
      isRemote: true,
      encode(entry) {
        const message = syslogMessage(recordOf(entry), origin);
        return Buffer.from(isUdp ? message : `${Buffer.byteLength(message)} ${message}`);
      },
      sendSync: lastDelivery(address),
      explain: (failure) => `cannot send to ${url} (${failure}); start a syslog server there, or change the sink's url`,
    };
    return new Courier(counters, route, options);
  });
}
