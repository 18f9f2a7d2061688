import type { ChildProcess } from "node:child_process";
import { logfmtFormat } from "@spanlog/core";
import { after, countTruncation, cutText, type Entry, monotonicNow, reasonOf, recordOf } from "@spanlog/core/internal";
import type { LastDelivery, Link, Route } from "./courier.ts";
import { type Facility, facilityCode, syslogSeverity } from "./priority.ts";

const COMMAND = "logger";
const TIMEOUT_MS = 4000;
/** What a pipe holds, so that a batch is out of this process as soon as the command has started. */
const BATCH_BYTES = 60 * 1024;
const SEVERITY_NAMES = ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];
/** Each `logger` makes several messages of a longer line. With the header, the first fits rsyslog's default limit. */
const UTIL_LINUX_LINE_BYTES = 8000;
const POSIX_LINE_BYTES = 1000;

const processes = () => process.getBuiltinModule("node:child_process");

interface Run {
  readonly args: string[];
  readonly input: Buffer;
}

const failureOf = (stderr: string, code: number | null): string =>
  stderr.trim().split("\n")[0] || (code === null ? "it did not finish in time" : `it exited with ${code}`);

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
export class LoggerCommand implements Route, Link {
  readonly link = this;
  readonly batchBytes = BATCH_BYTES;
  /** Starting a process costs milliseconds, so it is done a few times a second at most. */
  readonly lingerMs = 250;
  readonly isRemote = false;
  private readonly identifier: string;
  private readonly facility: Facility;
  private readonly isUtilLinux: boolean;
  private running: ChildProcess[] = [];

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

  get isHandedOver(): boolean {
    return this.running.length > 0 && this.running.every(({ pid, stdin }) => pid && stdin?.writableLength === 0);
  }

  encode(entry: Entry): Uint8Array {
    const priority = facilityCode(this.facility) * 8 + syslogSeverity(entry.level.severity);
    return Buffer.from(`<${priority}>${lineOf(entry, this.isUtilLinux ? UTIL_LINUX_LINE_BYTES : POSIX_LINE_BYTES)}\n`);
  }

  explain(failure: string): string {
    return `the logger command failed (${failure}); is a system log daemon running?`;
  }

  async send(batch: Uint8Array[]): Promise<void> {
    const results = await Promise.allSettled(this.runsFor(batch).map((run) => this.start(run)));
    this.running = [];
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  sendSync(records: Uint8Array[], timeoutMs: number): LastDelivery {
    const deadline = monotonicNow() + timeoutMs;
    // In parts, so that what went before time ran out is known.
    for (let sent = 0; sent < records.length; sent += 1000) {
      for (const { args, input } of this.runsFor(records.slice(sent, sent + 1000))) {
        const timeout = Math.ceil(deadline - monotonicNow());
        if (timeout <= 0) return { sent };
        const { status, stderr, error } = processes().spawnSync(COMMAND, args, { input, timeout });
        if (status !== 0) return { sent, failure: failureOf(String(stderr ?? reasonOf(error)), status) };
      }
    }
    return { sent: records.length };
  }

  async close(): Promise<void> {}

  /** util-linux reads each line's priority from the line. Any other `logger` takes one priority for a whole run. */
  private runsFor(batch: Uint8Array[]): Run[] {
    const tag = ["-t", this.identifier];
    const input = Buffer.concat(batch);
    if (this.isUtilLinux) {
      return [{ args: [...tag, "--prio-prefix", `--size=${UTIL_LINUX_LINE_BYTES + 8}`, "--socket-errors=on"], input }];
    }
    const bySeverity = new Map<number, string>();
    for (const [, priority, line] of input.toString().matchAll(/<(\d+)>([^\n]*\n)/g)) {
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
