import { accessSync, constants } from "node:fs";
import type { LogAttributes } from "@spanlog/core";
import { parseMoment, type Query } from "@spanlog/core/internal";
import type { FoundRecord } from "@spanlog/search";
import type { Input, Reading } from "@spanlog/search/internal";
import { compileSearch, filesOf, readingOf } from "@spanlog/search/internal";
import type { LogData, Source, startViewer as StartViewer, Store, Viewer } from "@spanlog/viewer";
import { type Command, InvalidArgumentError } from "commander";
import { inputsFor } from "../inputs.ts";
import { addSearchOptions, queryOf, type SearchFlags } from "../options.ts";
import { Problems } from "../problems.ts";
import { counted, EXIT, print, tell } from "../terminal.ts";

interface Flags extends SearchFlags {
  port: number;
  maxRecords: number;
  maxMegabytes: number;
  follow?: boolean;
}

const EXAMPLES = `
The filters choose what is read from files. The page has the same filters, for all that it shows.

Examples:
  spanlog view                       receive on the port that OpenTelemetry SDKs send to by default
  spanlog view --port 0              take any free port
  spanlog view logs/ --since 1h      also open log files, and the spans in OTLP files
  spanlog view app.log --follow
  node server.js | spanlog view -`;

/** A sender that is refused usually tries again, and once in this time is enough to hear of it. */
const REFUSAL_QUIET_MS = 5000;

/** Adds `spanlog view` to the program. */
export function addViewCommand(program: Command): void {
  const command = program
    .command("view")
    .summary("see logs beside their traces in a browser")
    .description("Receive OTLP/HTTP on loopback, open log files, and show logs beside their traces in a browser.")
    .option("-p, --port <number>", "port of the page and the receiver", wholeNumber(0, 65_535), 4318)
    .option("--max-records <number>", "records to keep, and spans", wholeNumber(1, 500_000), 100_000)
    .option("--max-megabytes <number>", "MiB of records to keep, and of spans", wholeNumber(1, 1024), 128);
  addSearchOptions(command)
    .option("-f, --follow", "keep reading the files, through rotations")
    .addHelpText("after", EXAMPLES)
    .action(view);
  // Unlike the other commands, this one has work to do without a path.
  for (const paths of command.registeredArguments) paths.description = paths.description.replace(" or nothing", "");
}

async function view(paths: string[], flags: Flags): Promise<void> {
  const query = queryOf(flags);
  const hasInput = paths.length > 0 || flags.journal;
  const idle = hasInput ? undefined : Object.entries({ ...query, follow: flags.follow }).find(([, value]) => value);
  if (idle)
    throw new Error(`--${idle[0]} applies to log files, and none is named; filter what is received in the page`);

  const find = compileSearch(query);
  const stopping = new AbortController();
  const problems = new Problems(paths);
  const { follow, maxLineBytes } = flags;
  const isWanted = spanTest(query);
  let spans = 0;
  const onSpans = (request: LogAttributes, file: string): void => {
    const batches = decodeSpans(request, Date.now()).map(({ source, items }) => ({
      source: { ...source, file },
      items: items.filter(isWanted),
    }));
    spans += batches.reduce((sum, { items }) => sum + items.length, 0);
    store.addSpans(batches);
  };
  const reading = readingOf({ follow, maxLineBytes, signal: stopping.signal, onProblem: problems.note }, { onSpans });
  const inputs = hasInput ? inputsFor(paths, flags, reading) : [];
  checkReadable(inputs, reading);
  if (problems.unreadableFiles > 0) {
    process.exitCode = EXIT.trouble;
    return;
  }

  // Loaded here, so that the other commands do not pay for it at every start.
  const { decodeSpans, startViewer } = await import("@spanlog/viewer");
  const { url, store, close } = await start(startViewer, flags);
  stopping.signal.addEventListener("abort", close);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stopping.abort());
  await print(
    `Open in a browser:  ${url}\nSend data with:     OTEL_EXPORTER_OTLP_ENDPOINT=${url}\nPress Ctrl+C to stop.\n`,
  );
  if (!hasInput) return;
  try {
    const count = await load(find(inputs, reading), store);
    problems.conclude(true);
    if (!stopping.signal.aborted) await print(summary(count, spans, store));
  } catch (error) {
    stopping.abort();
    throw error;
  }
}

/** Of the filters, only those of trace and time mean something for a span. */
function spanTest({
  trace = "",
  since,
  until,
}: Query): (span: { traceId: string; start: number; end: number }) => boolean {
  const prefix = trace.trim().toLowerCase();
  const from = since ? parseMoment("since", since) : -Infinity;
  const to = until ? parseMoment("until", until) : Infinity;
  return ({ traceId, start, end }) => traceId.startsWith(prefix) && end >= from && start <= to;
}

/** A mistyped name should end the command, and not leave it serving an empty page. */
function checkReadable(inputs: Input[], reading: Reading): void {
  for (const file of inputs.flatMap(({ set }) => (set ? filesOf(set).slice(-1) : []))) {
    try {
      accessSync(file, constants.R_OK);
    } catch (error) {
      reading.complain(file, undefined, error);
    }
  }
}

async function load(batches: AsyncIterable<FoundRecord[]>, store: Store): Promise<number> {
  let count = 0;
  for await (const batch of batches) {
    count += batch.length;
    store.addLogs(
      batch.map(({ file, source, resource = {}, ...record }) => ({
        source: { service: source || "stdin", resource, file } as Source,
        // What is read from JSON holds neither bigints nor bytes.
        items: [record as LogData],
      })),
    );
  }
  return count;
}

function summary(count: number, spans: number, store: Store): string {
  const { logs, evictedLogs } = store.counts();
  const advice = `; the newest ${logs.toLocaleString("en-US")} are kept. Filter them, or raise --max-records or --max-megabytes`;
  return `Read ${counted(count, "record")}${spans > 0 ? ` and ${counted(spans, "span")}` : ""}${evictedLogs > 0 ? advice : ""}.\n`;
}

async function start(startViewer: typeof StartViewer, { port, maxRecords, maxMegabytes }: Flags): Promise<Viewer> {
  let quietUntil = 0;
  const onRefusal = (message: string): void => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + REFUSAL_QUIET_MS;
    tell(message);
  };
  try {
    return await startViewer({ port, maxRecords, maxBytes: maxMegabytes * 2 ** 20, onRefusal });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new Error(`port ${port} is in use, perhaps by a collector or another viewer; choose another with --port`);
  }
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}
