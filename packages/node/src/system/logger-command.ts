import type { ChildProcess } from "node:child_process";
import { logfmtFormat } from "@spanlog/core";
import {
  after,
  countTruncation,
  cutText,
  DELIVERED,
  type DeliveryPlan,
  type Encoder,
  type Entry,
  type ExitWindow,
  FrameEncoder,
  type Frames,
  monotonicNow,
  type Outcome,
  type Poll,
  type RemoteTransport,
  reasonOf,
  recordOf,
  type Setback,
} from "@spanlog/core/internal";
import { type Facility, facilityCode, syslogSeverity } from "./priority.ts";

const COMMAND = "logger";
const TIMEOUT_MS = 4000;
/** With its last line, it fits in a pipe, so that a batch is out of this process as soon as the command has started. */
const BATCH_BYTES = 56 * 1024;
/** Starting a process costs milliseconds, so it is done a few times a second at most. */
const LINGER_MS = 250;
const SEVERITY_NAMES = ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];
/** Each `logger` makes several messages of a longer line. With the header, the first fits rsyslog's default limit. */
const UTIL_LINUX_LINE_BYTES = 8000;
const POSIX_LINE_BYTES = 1000;

const processes = () => process.getBuiltinModule("node:child_process");

interface Run {
  readonly args: string[];
  readonly input: Uint8Array;
}

const failureOf = (stderr: string, code: number | null): string =>
  stderr.trim().split("\n")[0] || (code === null ? "it did not finish in time" : `it exited with ${code}`);

const failed = (failure: string): Setback => ({
  kind: "retry",
  cause: "unreachable",
  explanation: `the logger command failed (${failure}); is a system log daemon running?`,
});

/** One logfmt line of at most `maxBytes`. The trace ids follow the message, so the message is cut first. */
function lineOf(entry: Entry, maxBytes: number): string {
  const format = logfmtFormat();
  const record = recordOf(entry);
  const whole = format(record);
  if (Buffer.byteLength(whole) <= maxBytes) return whole;
  countTruncation();
  let { message } = record;
  const headBytes = (): number => Buffer.byteLength(format({ ...record, message, attributes: {} }));
  for (let room = maxBytes * 0.6; room > 64 && headBytes() > maxBytes * 0.8; room /= 2) {
    message = cutText(record.message, room);
  }
  const line = format({ ...record, message });
  return Buffer.byteLength(line) <= maxBytes ? line : cutText(line, maxBytes);
}

/** Runs the system's `logger` for each batch, without a shell and with the records on its standard input. */
export class LoggerCommand implements RemoteTransport<Frames> {
  readonly blocksAtExit = true;
  private readonly identifier: string;
  private readonly facility: Facility;
  private readonly isUtilLinux: boolean;
  private running: ChildProcess[] = [];
  private isFailing = false;

  /** Throws if there is no such command. */
  constructor(identifier: string, facility: Facility) {
    this.identifier = identifier;
    this.facility = facility;
    // Any other `logger` refuses the option, and logs nothing.
    const { error, stdout } = processes().spawnSync(COMMAND, ["--version"], { encoding: "utf8", timeout: TIMEOUT_MS });
    if (error) {
      const advice = "install it (Debian: bsdutils; others: util-linux), or use syslogSink or fileSink";
      throw new Error(`spanlog: systemSink cannot run the logger command (${reasonOf(error)}): ${advice}`);
    }
    this.isUtilLinux = stdout.includes("util-linux");
  }

  planFor(maxBytes: number): DeliveryPlan<Frames> {
    const encode: Encoder = (entry, out) => {
      const priority = facilityCode(this.facility) * 8 + syslogSeverity(entry.level.severity);
      out.text(`<${priority}>${lineOf(entry, this.isUtilLinux ? UTIL_LINUX_LINE_BYTES : POSIX_LINE_BYTES)}\n`);
    };
    const encoder = new FrameEncoder(encode, BATCH_BYTES);
    const { explanation: tooSlow } = failed("it did not take the records in time");
    return { encoder, transport: this, maxBytes, batchBytes: BATCH_BYTES, linger: LINGER_MS, isOrdered: true, tooSlow };
  }

  async send({ bytes }: Frames): Promise<Outcome> {
    const results = await Promise.allSettled(this.runsFor(bytes).map((run) => this.start(run)));
    this.running = [];
    const failure = results.find((result) => result.status === "rejected");
    this.isFailing = failure !== undefined;
    return failure ? failed(reasonOf(failure.reason)) : DELIVERED;
  }

  /** A command that has all of its input finishes without this process. */
  hearAtExit(): Poll | undefined {
    const isHandedOver =
      this.running.length > 0 && this.running.every(({ pid, stdin }) => pid && stdin?.writableLength === 0);
    return isHandedOver && !this.isFailing ? () => DELIVERED : undefined;
  }

  sendAtExit({ bytes }: Frames, { shareMs }: ExitWindow): Poll {
    const deadline = monotonicNow() + shareMs;
    for (const { args, input } of this.runsFor(bytes)) {
      const timeout = Math.max(1, Math.ceil(deadline - monotonicNow()));
      const { status, stderr, error } = processes().spawnSync(COMMAND, args, { input, timeout, killSignal: "SIGKILL" });
      if (status !== 0) return () => failed(failureOf(String(stderr ?? reasonOf(error)), status));
    }
    return () => DELIVERED;
  }

  /** util-linux reads each line's priority from the line. Any other `logger` takes one priority for a whole run. */
  private runsFor(input: Uint8Array): Run[] {
    const tag = ["-t", this.identifier];
    if (this.isUtilLinux) {
      return [{ args: [...tag, "--prio-prefix", `--size=${UTIL_LINUX_LINE_BYTES + 8}`, "--socket-errors=on"], input }];
    }
    const bySeverity = new Map<number, string>();
    for (const [, priority, line] of new TextDecoder().decode(input).matchAll(/<(\d+)>([^\n]*\n)/g)) {
      const severity = Number(priority) % 8;
      bySeverity.set(severity, (bySeverity.get(severity) ?? "") + line);
    }
    return [...bySeverity].map(([severity, lines]) => ({
      args: [...tag, "-p", `${this.facility}.${SEVERITY_NAMES[severity]}`],
      input: Buffer.from(lines),
    }));
  }

  private start({ args, input }: Run): Promise<void> {
    return new Promise((resolve, reject) => {
      // Detached, or the Ctrl-C that ends the application would end the command that holds its last records.
      const child = processes().spawn(COMMAND, args, { stdio: ["pipe", "ignore", "pipe"], detached: true });
      const cancelTimeout = after(TIMEOUT_MS, () => child.kill("SIGKILL"));
      let stderr = "";
      child.on("error", reject).on("close", (code) => {
        cancelTimeout();
        if (code === 0) resolve();
        else reject(new Error(failureOf(stderr, code)));
      });
      this.running.push(child);
      child.stderr.on("data", (text) => {
        stderr ||= String(text);
      });
      child.stdin.on("error", () => {}).end(input);
    });
  }
}
