import { spawn } from "node:child_process";
import { checkKeys, checkType, parseMoment, type Query } from "@spanlog/core/internal";
import { streamPart } from "./stream.ts";
import type { Input, Part, Reading } from "./types.ts";

/** The system journal, read through `journalctl`. `{ journal: {} }` is all of it that the user may read. */
export interface JournalSource {
  journal: {
    /** A systemd unit. */
    unit?: string;
    /** A `SYSLOG_IDENTIFIER`. */
    identifier?: string;
    /** A folder of journal files, in place of this machine's. */
    directory?: string;
  };
}

const SELECTORS = ["unit", "identifier", "directory"] as const;
const MAX_COMPLAINT_LENGTH = 2000;

export function checkJournal({ journal }: JournalSource): void {
  checkKeys("journal", journal, SELECTORS);
  for (const key of SELECTORS) checkType(`journal.${key}`, journal[key], "string");
}

function argumentsFor({ journal }: JournalSource, { since }: Query, follow: boolean): string[] {
  const list = ["--output=json", "--all", "--no-pager", ...(follow ? ["--follow", "--no-tail"] : [])];
  for (const key of SELECTORS) if (journal[key] !== undefined) list.push(`--${key}=${journal[key]}`);
  // A record arrives after its own time, so the journal's index can rule out the old ones, but not the new.
  const seconds = since ? Math.floor(parseMoment("since", since) / 1000) - 1 : 0;
  return seconds > 0 ? [...list, `--since=@${seconds}`] : list;
}

function* journalParts(list: string[], reading: Reading): Generator<Part> {
  const env = { ...process.env, SYSTEMD_COLORS: "0" };
  const child = spawn("journalctl", list, { env, stdio: ["ignore", "pipe", "pipe"] });
  let complaint = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    complaint = (complaint + text).slice(0, MAX_COMPLAINT_LENGTH);
  });
  const failure = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(`cannot run journalctl, which comes with systemd (${error.message})`));
    // What it says while succeeding, such as that it may not read some files, also means that records are missing.
    child.on("close", (code, signal) =>
      resolve(complaint || (code === 0 ? "" : `journalctl ended with ${code ?? signal}`)),
    );
  });
  async function* output(): AsyncGenerator<Uint8Array> {
    yield* child.stdout;
    const cause = await failure;
    if (cause) throw new Error(cause.trim().replace(/\s+/g, " "));
  }
  const stop = (): void => void child.kill();
  process.on("exit", stop);
  try {
    yield streamPart("(journal)", output(), reading);
  } finally {
    process.off("exit", stop);
    child.stdout.destroy();
    stop();
  }
}

export function journalInput(source: JournalSource, query: Query, reading: Reading): Input {
  return {
    name: "journal",
    parts: journalParts(argumentsFor(source, query, reading.follow), reading),
  };
}
