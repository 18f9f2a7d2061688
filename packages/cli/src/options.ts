import type { Query } from "@spanlog/core/internal";
import { DEFAULT_MAX_LINE_BYTES } from "@spanlog/search/internal";
import { type Command, InvalidArgumentError, Option } from "commander";

/** What `addReadOptions` parses to. */
export interface ReadFlags {
  maxLineBytes: number;
}

/** What `addSearchOptions` parses to. */
export interface SearchFlags extends Query, ReadFlags {
  rotated: boolean;
  journal?: boolean;
  unit?: string;
  identifier?: string;
  journalDirectory?: string;
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number above 0.");
}

/** An unset shell variable would otherwise match everything, and a second value would silently replace the first. */
function single(text: string, earlier: string | undefined): string {
  if (text === "") throw new InvalidArgumentError("It must not be empty.");
  if (earlier !== undefined) throw new InvalidArgumentError("The option can be given only once.");
  return text;
}

const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, single(text, undefined)];

const journalOption = (flags: string, description: string): Option =>
  new Option(flags, description).argParser(single).implies({ journal: true });

export function addReadOptions(command: Command): Command {
  return command
    .optionsGroup("Input:")
    .option("--max-line-bytes <number>", "skip longer lines", positiveInteger, DEFAULT_MAX_LINE_BYTES);
}

/** The paths, filters and input options that `search` and `export` share. */
export function addSearchOptions(command: Command): Command {
  command
    .argument("[paths...]", "log files, each with its rotated files, and folders; - or nothing for standard input")
    .optionsGroup("Filters (a record must meet them all):")
    .option("-l, --level <level>", "at this level or above", single)
    .option("--logger <name>", "from this logger or one under it; * stands for any text", single)
    .option("--trace <id>", "of this trace; its first digits are enough", single)
    .option("--since <time>", "not before an age (5m, 1h30m, 2d) or an ISO 8601 time", single)
    .option("--until <time>", "not after an age or a time", single)
    .option("-t, --text <text>", "with this text in message, logger, event or attributes, in any case", single)
    .option("--tag <tag>", "with this tag (repeatable)", repeated)
    .option("--has <key>", "with this attribute, such as user.id (repeatable)", repeated)
    .option(
      "-w, --where <test>",
      "with an attribute that is = != > >= < <= or ~ (contains) a value (repeatable)",
      repeated,
    );
  return addReadOptions(command)
    .option("--no-rotated", "read a named file without its rotated files")
    .option("--journal", "read the system journal")
    .addOption(journalOption("--unit <name>", "read the journal of one systemd unit"))
    .addOption(journalOption("--identifier <name>", "read the journal of one SYSLOG_IDENTIFIER"))
    .addOption(journalOption("--journal-directory <path>", "read the journal files in a folder"));
}

/** The filters among the flags, and nothing else. */
export function queryOf({ level, logger, trace, since, until, text, tag, has, where }: SearchFlags): Query {
  return { level, logger, trace, since, until, text, tag, has, where };
}
