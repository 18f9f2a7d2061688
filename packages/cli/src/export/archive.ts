import { Readable } from "node:stream";
import type { LogRecord } from "@spanlog/core";
import { ZipFile } from "yazl";
import { inTimeOrder } from "./sort.ts";

/** One log's matching records. */
export interface ArchivedLog {
  readonly name: string;
  readonly batches: AsyncIterable<LogRecord[]>;
}

interface Summary {
  file: string;
  records: number;
  first?: Date;
  last?: Date;
}

/** A name that is safe to unpack anywhere, and not yet taken in any case. */
function fileFor(name: string, taken: Summary[]): string {
  const base = name.replace(/[^\p{L}\p{N}_.-]+/gu, "_").replace(/^\.+/, "") || "log";
  for (let number = 1; ; number++) {
    const file = `logs/${base}${number > 1 ? `-${number}` : ""}.jsonl`;
    if (!taken.some((other) => other.file.toLowerCase() === file.toLowerCase())) return file;
  }
}

async function* summarising(batches: ArchivedLog["batches"], summary: Summary): AsyncGenerator<LogRecord[]> {
  for await (const batch of batches) {
    summary.records += batch.length;
    for (const { time } of batch) {
      if (!summary.first || time < summary.first.getTime()) summary.first = new Date(time);
      if (!summary.last || time > summary.last.getTime()) summary.last = new Date(time);
    }
    yield batch;
  }
}

/** A zip of one ordered file for each log, and `manifest.json`. `describe` is called once all have been read. */
export function archiveOf(logs: ArchivedLog[], describe: () => object): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const summaries: Summary[] = [];
  const add = (file: string, content: () => AsyncIterable<string> | string): void =>
    zip.addReadStreamLazy(file, { mode: 0o100600 }, (provide) => {
      const stream = Readable.from(content(), { objectMode: false });
      provide(
        null,
        stream.on("error", (error) => output.destroy(error)),
      );
    });
  zip.on("error", (error) => output.destroy(error));
  for (const { name, batches } of logs) {
    const summary = { file: fileFor(name, summaries), records: 0 };
    summaries.push(summary);
    add(summary.file, () => inTimeOrder(summarising(batches, summary)));
  }
  add("manifest.json", () => `${JSON.stringify({ ...describe(), logs: summaries }, null, 2)}\n`);
  zip.end();
  return output;
}
