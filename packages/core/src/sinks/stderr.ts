import { defineSink } from "../delivery/managed-sink.ts";
import type { Sink, SinkOptions } from "../delivery/sink.ts";
import { plainLine } from "../formats/plain.ts";
import { recordOf } from "../record/entry.ts";
import { writeToConsole } from "../report.ts";

/** Where records go before `configure` and after `shutdown`. */
export function stderrSink(options: SinkOptions = {}): Sink {
  return defineSink("stderr", options, () => ({
    isConsole: true,
    write: (entry) => writeToConsole("error", plainLine(recordOf(entry))),
  }));
}
