import type { FoundRecord } from "@spanlog/search";
import { compileSearch, readingOf, toJsonLine } from "@spanlog/search/internal";
import { type Command, Option } from "commander";
import { inputsFor } from "../inputs.ts";
import { keepHeapSmall } from "../memory.ts";
import { addSearchOptions, positiveInteger, queryOf, type SearchFlags } from "../options.ts";
import { Problems } from "../problems.ts";
import { addStyleOptions, readable, type StyleFlags } from "../style.ts";
import { print } from "../terminal.ts";

interface Flags extends SearchFlags, StyleFlags {
  follow?: boolean;
  json?: boolean;
  count?: boolean;
  quiet?: boolean;
  limit?: number;
}

const EXAMPLES = `
Exit code: 0 if a record matched, 1 if none did, 2 if an option was wrong or a file or its format could
not be read.

Examples:
  spanlog search logs/app.log --level warn --since 1h
  spanlog search logs/ --trace 4bf92f35            one request, across services
  spanlog search logs/ --where 'ms>250' --where user.plan=gold --json
  spanlog search logs/ --follow --since 5m --text timeout
  spanlog search --journal --unit checkout --level error
  kubectl logs --timestamps deploy/web | spanlog search --has exception.type`;

/** Adds `spanlog search` to the program. */
export function addSearchCommand(program: Command): void {
  const command = program
    .command("search")
    .summary("find records in files, a pipe or the journal")
    .description(
      "Find records in the logs of spanlog and other structured loggers, OTLP files or the journal, in time order.",
    );
  addSearchOptions(command).option("-f, --follow", "then wait for more, through rotations");
  addStyleOptions(command, "datetime")
    .option("--json", "print JSON lines")
    .addOption(new Option("-c, --count", "print only the number of matches").conflicts("follow"))
    .option("-q, --quiet", "print nothing, and stop at the first match")
    .option("-n, --limit <number>", "stop after this many matches", positiveInteger)
    .addHelpText("after", EXAMPLES)
    .action(search);
}

async function search(paths: string[], flags: Flags): Promise<void> {
  const { follow, maxLineBytes, quiet } = flags;
  const limit = quiet ? 1 : (flags.limit ?? Infinity);
  const find = compileSearch(queryOf(flags));
  const format = readable(flags);
  keepHeapSmall();
  const problems = new Problems(paths);
  const reading = readingOf({ follow, maxLineBytes, onProblem: problems.note });
  const inputs = inputsFor(paths, flags, reading);
  // The name of the only log says nothing.
  const obvious = inputs.every(({ name }) => name === inputs[0]?.name) ? inputs[0]?.name : undefined;
  const render = (record: FoundRecord): string =>
    `${flags.json ? toJsonLine(record) : format(record, record.source === obvious ? "" : record.source)}\n`;

  let count = 0;
  for await (const batch of find(inputs, reading)) {
    const wanted = batch.slice(0, limit - count);
    count += wanted.length;
    if (!quiet && !flags.count) await print(wanted.map(render).join(""));
    if (count >= limit) break;
  }
  if (flags.count && !quiet) await print(`${count}\n`);
  problems.conclude(count > 0);
}
