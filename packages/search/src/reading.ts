import { setMaxListeners } from "node:events";
import { getSystemErrorMap } from "node:util";
import { escapeControls, reasonOf, report } from "@spanlog/core/internal";
import type { Reading, SearchProblem } from "./types.ts";

/** A record within the default limits takes up to six times its 1 MiB once it is escaped. */
export const DEFAULT_MAX_LINE_BYTES = 8 * 2 ** 20;

/** How a search reads. */
export interface ReadOptions {
  /** After the end, wait for more, through rotations, until the loop is left or `signal` aborts. */
  follow?: boolean;
  /** A longer line is skipped and reported. Default 8 MiB. */
  maxLineBytes?: number;
  /** Ends the search, without an error. */
  signal?: AbortSignal;
  /**
   * Hears of each line and file that cannot be read, and the search goes on. Without it, a file that is missing or
   * damaged makes the search throw, and the rest is reported as spanlog's own troubles are.
   */
  onProblem?: (problem: SearchProblem) => void;
}

function byDefault({ file, line, message, kind }: SearchProblem): void {
  if (line === undefined && kind === undefined) throw new Error(`spanlog: ${message}`);
  report(kind ? message : `search ${file}`, message);
}

/** A system error without the call and the path, which the message already has. */
function causeText(cause: unknown): string {
  return getSystemErrorMap().get((cause as NodeJS.ErrnoException)?.errno ?? 0)?.[1] ?? reasonOf(cause);
}

export function readingOf(options: ReadOptions, listeners: Pick<Reading, "onBytes" | "onSpans"> = {}): Reading {
  const { follow = false, maxLineBytes = DEFAULT_MAX_LINE_BYTES, onProblem = byDefault } = options;
  const signal = AbortSignal.any(options.signal ? [options.signal] : []);
  setMaxListeners(0, signal);
  let thrown: unknown;
  const complain: Reading["complain"] = (file, line, cause, kind) => {
    // What the handler throws passes through the readers, and is no fault of their files.
    if (cause === thrown) throw thrown;
    const message = escapeControls(`${file}${line ? `:${line}` : ""}: ${causeText(cause)}`);
    try {
      onProblem({ file, ...(line !== undefined && { line }), message, ...(kind && { kind }) });
    } catch (error) {
      thrown = error;
      throw error;
    }
  };
  return { follow, maxLineBytes, signal, complain, ...listeners };
}
