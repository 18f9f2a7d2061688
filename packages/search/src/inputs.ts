import type { Query } from "@spanlog/core/internal";
import { LogFinder } from "./files/find.ts";
import { followedParts } from "./files/follow.ts";
import { nameOf } from "./files/names.ts";
import type { FileSet } from "./files/sets.ts";
import { partsOf } from "./files/snapshot.ts";
import { type JournalSource, journalInput } from "./journal.ts";
import { type LogStream, streamPart } from "./stream.ts";
import type { Input, Reading } from "./types.ts";

/** A log file with its rotated files, a folder of logs, a stream, or the journal. */
export type LogSource = string | LogStream | JournalSource;

export const isJournal = (source: LogSource): source is JournalSource => "journal" in Object(source);

export function streamInput(file: string, stream: LogStream, reading: Reading): Input {
  return { name: "", parts: [streamPart(file, stream, reading)] };
}

/** One input for each log that the sources name. Nothing is opened until it is read. */
export function inputsOf(
  sources: readonly LogSource[],
  options: Query & { rotated?: boolean },
  reading: Reading,
): Input[] {
  const paths = sources.filter((source) => typeof source === "string");
  const finder = new LogFinder(paths, options.rotated ?? true, reading);
  const inputOf = (set: FileSet): Input => ({
    name: nameOf(set.link ?? set.path),
    set,
    parts: reading.follow ? followedParts(set) : partsOf(set, reading),
  });
  const files = finder.find().map(inputOf);
  const [first] = files;
  if (first && reading.follow) files[0] = { ...first, later: () => finder.findNew().map(inputOf) };
  const others = sources
    .filter((source) => typeof source !== "string")
    .map((source) =>
      isJournal(source) ? journalInput(source, options, reading) : streamInput("(stream)", source, reading),
    );
  return [...files, ...others];
}
