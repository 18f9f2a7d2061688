import { statSync } from "node:fs";
import type { FoundRecord } from "@spanlog/search";
import type { Input } from "@spanlog/search/internal";
import { compileSearch, filesOf, readingOf } from "@spanlog/search/internal";
import { type Command, Option } from "commander";
import { Progress } from "../export/progress.ts";
import { inTimeOrder } from "../export/sort.ts";
import { checkTarget, writeTarget } from "../export/target.ts";
import { inputsFor } from "../inputs.ts";
import { keepHeapSmall } from "../memory.ts";
import { addSearchOptions, positiveInteger, queryOf, type SearchFlags } from "../options.ts";
import { Problems } from "../problems.ts";
import { counted, print, tell } from "../terminal.ts";

interface Flags extends SearchFlags {
  output?: string;
  force?: boolean;
  otlp?: string;
  serviceName?: string;
  timeout: number;
}

const EXAMPLES = `
Exit code: 0 if every match was exported, 1 if nothing matched, 2 on any trouble.

Examples:
  spanlog export logs/ --since 2h -o incident.jsonl      one file, in time order
  spanlog export logs/ --level warn -o bug-report.zip    a file for each log, and a manifest
  spanlog export logs/ --otlp http://localhost:4318      with the records' own times and ids

OTEL_EXPORTER_OTLP_HEADERS and the other standard variables apply to --otlp.`;

/** Adds `spanlog export` to the program. */
export function addExportCommand(program: Command): void {
  const command = program
    .command("export")
    .summary("gather records into a file or an archive, or send them over OTLP")
    .description("Gather the matching records into one ordered file or one archive, or send them over OTLP/HTTP.");
  addSearchOptions(command)
    .optionsGroup("Destination (default: standard output):")
    .option("-o, --output <file>", "JSON lines; gzipped if it ends in .gz; an archive if it ends in .zip")
    .option("--force", "replace the file if it exists")
    .addOption(
      new Option("--otlp <url>", "an OTLP/HTTP endpoint; one without a path gains /v1/logs").conflicts("output"),
    )
    .option("--service-name <name>", "service.name for --otlp (default: OTEL_SERVICE_NAME, or each log's name)")
    .option("--timeout <seconds>", "give up when --otlp has taken nothing for this long", positiveInteger, 30)
    .addHelpText("after", EXAMPLES)
    .action(exportLogs);
}

function sizeOf(file: string): number {
  try {
    return statSync(file).size;
  } catch {
    // Reading it says what is wrong.
    return 0;
  }
}

async function exportLogs(paths: string[], flags: Flags): Promise<void> {
  const { otlp, force = false, maxLineBytes } = flags;
  const output = flags.output === "-" ? undefined : flags.output;
  const find = compileSearch(queryOf(flags));
  keepHeapSmall();
  const problems = new Problems(paths);
  const progress = new Progress();
  const reading = readingOf({ maxLineBytes, onProblem: problems.note }, { onBytes: progress.addBytes });
  const inputs = inputsFor(paths, flags, reading);
  const files = inputs.flatMap(({ set }) => (set ? filesOf(set) : []));
  if (output !== undefined) checkTarget(output, files, force);
  if (inputs.every(({ set }) => set)) progress.totalBytes = files.reduce((sum, file) => sum + sizeOf(file), 0);

  async function* read(some: Input[]): AsyncGenerator<FoundRecord[]> {
    for await (const batch of find(some, reading)) {
      progress.records += batch.length;
      yield batch;
    }
  }

  async function archive(): Promise<AsyncIterable<Uint8Array>> {
    const { archiveOf } = await import("../export/archive.ts");
    const logs = inputs.map((input) => ({ name: input.name, batches: read([input]) }));
    return archiveOf(logs, () => ({
      created: new Date(),
      filters: queryOf(flags),
      problems: { lines: problems.lines, files: problems.unreadableFiles + problems.foreignFiles },
    }));
  }

  const destination = otlp === undefined ? output : "the OTLP endpoint";
  if (destination !== undefined || !process.stdout.isTTY) progress.show();
  try {
    if (otlp !== undefined) {
      const { sendAll } = await import("../export/otlp.ts");
      await sendAll(read(inputs), { url: otlp, serviceName: flags.serviceName, timeoutMs: flags.timeout * 1000 });
    } else if (output !== undefined) {
      const content = /\.zip$/i.test(output) ? await archive() : inTimeOrder(read(inputs));
      await writeTarget(output, content, () => progress.records > 0);
    } else for await (const text of inTimeOrder(read(inputs))) await print(text);
  } finally {
    progress.hide();
  }
  problems.conclude(progress.records > 0);
  if (progress.records === 0) tell("no record matched, so nothing was exported");
  else if (destination !== undefined) tell(`exported ${counted(progress.records, "record")} to ${destination}`);
}
