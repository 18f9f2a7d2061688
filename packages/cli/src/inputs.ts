import type { Input, Reading } from "@spanlog/search/internal";
import { inputsOf, streamInput } from "@spanlog/search/internal";
import { queryOf, type SearchFlags } from "./options.ts";

export const STDIN = "-";

export const stdinInput = (reading: Reading): Input => streamInput("(standard input)", process.stdin, reading);

/** Without a path, standard input, unless that would wait for someone to type. */
export function orStdin(paths: string[]): string[] {
  if (paths.length > 0) return paths;
  if (process.stdin.isTTY) throw new Error("name a log file or a folder, or pipe logs in; --help shows examples");
  return [STDIN];
}

/** The inputs that the arguments of `search` or `export` name. */
export function inputsFor(given: string[], flags: SearchFlags, reading: Reading): Input[] {
  const paths = flags.journal ? given : orStdin(given);
  const { unit, identifier, journalDirectory: directory } = flags;
  const journal = flags.journal ? [{ journal: { unit, identifier, directory } }] : [];
  const sources = [...paths.filter((path) => path !== STDIN), ...journal];
  const inputs = inputsOf(sources, { ...queryOf(flags), rotated: flags.rotated }, reading);
  return paths.includes(STDIN) ? [...inputs, stdinInput(reading)] : inputs;
}
