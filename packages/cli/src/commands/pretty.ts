import { escapeControls } from "@spanlog/core/internal";
import { COLOR_CODES, inputsOf, type LineHandler, PAUSE, readInput, readingOf } from "@spanlog/search/internal";
import type { Command } from "commander";
import { orStdin, STDIN, stdinInput } from "../inputs.ts";
import { keepHeapSmall } from "../memory.ts";
import { addReadOptions, type ReadFlags } from "../options.ts";
import { Problems } from "../problems.ts";
import { addStyleOptions, readable, type StyleFlags } from "../style.ts";
import { print } from "../terminal.ts";

const EXAMPLES = `
Examples:
  node server.js | spanlog pretty
  docker compose logs -f | spanlog pretty
  spanlog pretty --time datetime --color app.log | less -R`;

/** How long the writer gets, after Ctrl+C, to say its last words. */
const LAST_WORDS_MS = 5000;
const EXIT_INTERRUPTED = 130;

/** Adds `spanlog pretty` to the program. */
export function addPrettyCommand(program: Command): void {
  const command = program
    .command("pretty")
    .summary("turn JSON lines into readable text")
    .description(
      "Turn the records of spanlog and other structured loggers into readable text. Other lines pass through.",
    )
    .argument("[files...]", "read one after another; - or nothing for standard input");
  addStyleOptions(addReadOptions(command), "time").addHelpText("after", EXAMPLES).action(pretty);
}

/** Foreign text keeps its lines and tabs, loses its colours, and has any other control code spelt out. */
const harmless = (text: string): string => text.replace(COLOR_CODES, "").replace(/[^\t\n]+/g, escapeControls);

async function pretty(files: string[], flags: ReadFlags & StyleFlags): Promise<void> {
  keepHeapSmall();
  const problems = new Problems(files);
  const reading = readingOf({ maxLineBytes: flags.maxLineBytes, onProblem: problems.note });
  const format = readable(flags);
  const handler: LineHandler<string> = {
    takesText: true,
    handle({ text }, { entries, fault }, output) {
      if (fault || !entries?.length) output.push(`${harmless(text)}\n`);
      else for (const { record, source } of entries) output.push(`${format(record, source)}\n`);
    },
  };
  // Ctrl+C reaches the whole pipeline, and leaving at once would lose the writer's records of its shutdown.
  if (files.length === 0) {
    process.once("SIGINT", () => setTimeout(() => process.exit(EXIT_INTERRUPTED), LAST_WORDS_MS).unref());
  }
  for (const file of orStdin(files)) {
    for (const input of file === STDIN ? [stdinInput(reading)] : inputsOf([file], { rotated: false }, reading)) {
      for await (const lines of readInput(input, handler, reading)) if (lines !== PAUSE) await print(lines.join(""));
    }
  }
  problems.conclude(true);
}
