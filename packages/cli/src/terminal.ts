import { once } from "node:events";
import { escapeControls } from "@spanlog/core/internal";

/** As in grep. */
export const EXIT = { found: 0, nothing: 1, trouble: 2 } as const;

/** Returns to the start of a line of progress, and erases it. */
export const ERASE_LINE = "\r\x1b[K";

/** Prints one line on standard error, in place of any line of progress. */
export function tell(message: string): void {
  const line = escapeControls(message.replace(/^(spanlog: )?/, "spanlog: "));
  process.stderr.write(`${process.stderr.isTTY ? ERASE_LINE : ""}${line}\n`);
}

/** Writes to standard output, waiting while its reader is behind. */
export async function print(text: string): Promise<void> {
  if (text !== "" && !process.stdout.write(text)) await once(process.stdout, "drain");
}

/** Ends the process when standard output fails: quietly if its reader has left, as `head` does. */
export function exitWhenOutputFails(): void {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit(EXIT.found);
    tell(`cannot write the output: ${error.message}`);
    process.exit(EXIT.trouble);
  });
  // With nowhere to complain to, the results are still wanted.
  process.stderr.on("error", () => {});
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
