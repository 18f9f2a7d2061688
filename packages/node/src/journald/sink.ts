import type { Sink, SinkOptions } from "@spanlog/core";
import {
  checkKeys,
  checkType,
  type Encoder,
  FrameEncoder,
  invalid,
  queuedSink,
  SINK_OPTIONS,
} from "@spanlog/core/internal";
import { identifierOf } from "../system/identity.ts";
import { type Facility, facilityCode } from "../system/priority.ts";
import { type BacklogOptions, maxQueueBytesOf } from "../system/queue-size.ts";
import { datagramsOf } from "./datagrams.ts";
import { journalRecord } from "./fields.ts";
import { JOURNAL_SOCKET, JournalSocket, loadSocketLibrary } from "./socket.ts";
import { JOURNAL_IS_BEHIND, JournalTransport, writeDatagrams } from "./transport.ts";

/** The options of `journaldSink`. */
export interface JournaldSinkOptions extends SinkOptions, BacklogOptions {
  /** `SYSLOG_IDENTIFIER`, which `journalctl -t` selects by. Default: the program's name. */
  identifier?: string;
  /** Default `user`. */
  facility?: Facility;
  /** False leaves out `CODE_FILE`, `CODE_LINE` and `CODE_FUNC`, which cost a stack trace for each record. */
  source?: boolean;
  /** Default `/run/systemd/journal/socket`. */
  socketPath?: string;
}

/** The size of `sun_path`, less its terminator. */
const MAX_SOCKET_PATH_BYTES = 107;
/** While the journal is behind, a burst offers it more each time that this much has gathered. */
const BATCH_BYTES = 16 * 1024;

/**
 * Writes to the systemd journal in its native protocol, with each attribute as a field. It needs the optional package
 * `node-unix-socket`, and throws without it. Records wait in a bounded queue while the journal is slow or absent.
 */
export function journaldSink(options: JournaldSinkOptions = {}): Sink {
  const keys = ["identifier", "facility", "source", "socketPath", "maxQueueBytes"];
  checkKeys("the options of journaldSink", options, [...keys, ...SINK_OPTIONS]);
  checkType("source", options.source, "boolean");
  const identifier = identifierOf(options.identifier);
  const facility = facilityCode(options.facility);
  const path = checkType("socketPath", options.socketPath, "string") ?? JOURNAL_SOCKET;
  if (!/^[^\0]+$/.test(path) || Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) {
    invalid("socketPath", path, `a path of 1 to ${MAX_SOCKET_PATH_BYTES} bytes`);
  }
  const socket = new JournalSocket(loadSocketLibrary(), path);
  const maxBytes = maxQueueBytesOf(options);
  const encode: Encoder = (entry, out) =>
    writeDatagrams(datagramsOf(journalRecord(entry, identifier, facility), socket.maxDatagramBytes), out);
  return queuedSink("journald", options, (engine) =>
    engine({
      encoder: new FrameEncoder(encode, BATCH_BYTES),
      transport: new JournalTransport(socket),
      maxBytes,
      batchBytes: BATCH_BYTES,
      linger: 0,
      isUrgent: () => true,
      tooSlow: JOURNAL_IS_BEHIND,
      needsSource: options.source ?? true,
    }),
  );
}
