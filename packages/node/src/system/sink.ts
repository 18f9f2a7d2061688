import { existsSync } from "node:fs";
import type { Sink, SinkOptions } from "@spanlog/core";
import { checkKeys, queuedSink, reasonOf, reportOnce, SINK_OPTIONS } from "@spanlog/core/internal";
import { journaldSink } from "../journald/sink.ts";
import { JOURNAL_SOCKET, loadSocketLibrary } from "../journald/socket.ts";
import { identifierOf } from "./identity.ts";
import { LoggerCommand } from "./logger-command.ts";
import { type Facility, facilityCode } from "./priority.ts";
import { type BacklogOptions, maxQueueBytesOf } from "./queue-size.ts";

/** The options of `systemSink`. */
export interface SystemSinkOptions extends SinkOptions, BacklogOptions {
  /** The name that the system log shows. Default: the program's name. */
  identifier?: string;
  /** Default `user`. */
  facility?: Facility;
}

function canUseJournal(): boolean {
  if (!existsSync(JOURNAL_SOCKET)) return false;
  try {
    loadSocketLibrary();
    return true;
  } catch (error) {
    const advice = reasonOf(error).replace("spanlog: ", "");
    reportOnce(`systemSink uses the logger command, so the journal gets text without fields; ${advice}`);
    return false;
  }
}

/**
 * Writes to the host's own log: as `journaldSink` where there is a journal and `node-unix-socket` is installed, and
 * otherwise as logfmt lines through the `logger` command. Throws on a host that has neither.
 */
export function systemSink(options: SystemSinkOptions = {}): Sink {
  checkKeys("the options of systemSink", options, ["identifier", "facility", "maxQueueBytes", ...SINK_OPTIONS]);
  const identifier = identifierOf(options.identifier);
  facilityCode(options.facility);
  if (canUseJournal()) return journaldSink({ ...options, name: options.name ?? "system" });
  const command = new LoggerCommand(identifier, options.facility ?? "user");
  return queuedSink("system", options, (engine) => engine(command.planFor(maxQueueBytesOf(options))));
}
