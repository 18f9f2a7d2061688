#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { addDebugTokenCommand } from "./commands/debug-token.ts";
import { addDoctorCommand } from "./commands/doctor.ts";
import { addExportCommand } from "./commands/export.ts";
import { addPrettyCommand } from "./commands/pretty.ts";
import { addPseudonymCommand } from "./commands/pseudonym.ts";
import { addSearchCommand } from "./commands/search.ts";
import { addViewCommand } from "./commands/view.ts";
import { EXIT, exitWhenOutputFails, tell } from "./terminal.ts";

/** Replaced by the package's version when the command is bundled. */
declare const SPANLOG_VERSION: string;

const EXAMPLES = `
Examples:
  node server.js | spanlog pretty
  spanlog search logs/ --since 1h --where 'ms>250'
  spanlog export logs/ --level warn -o bug-report.zip
  spanlog view
  spanlog doctor

Each command has its own --help.`;

const program = new Command("spanlog")
  .description("Read, search and export logs, and see them beside their traces.")
  .version(SPANLOG_VERSION)
  .showHelpAfterError("(add --help for usage and examples)")
  .addHelpText("after", EXAMPLES)
  .exitOverride();

addPrettyCommand(program);
addSearchCommand(program);
addExportCommand(program);
addViewCommand(program);
addDoctorCommand(program);
addPseudonymCommand(program);
addDebugTokenCommand(program);
exitWhenOutputFails();

try {
  await program.parseAsync();
} catch (error) {
  // Commander has already printed its own errors, and also throws after --help and --version.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.trouble;
  else {
    tell(error instanceof Error ? error.message : String(error));
    process.exitCode = EXIT.trouble;
  }
}
