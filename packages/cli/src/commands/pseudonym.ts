import { createInterface } from "node:readline";
import { createPseudonymiser } from "@spanlog/core/internal";
import type { Command } from "commander";
import { print } from "../terminal.ts";

const SECRET_VARIABLE = "SPANLOG_HASH_SECRET";

const HELP = `
The secret is read from ${SECRET_VARIABLE}, which keeps it out of the list of processes.

Examples:
  spanlog pseudonym ann@example.com
  spanlog search logs/ --where "email=$(spanlog pseudonym ann@example.com)"
  spanlog pseudonym < addresses.txt`;

/** Adds `spanlog pseudonym` to the program. */
export function addPseudonymCommand(program: Command): void {
  program
    .command("pseudonym")
    .summary("compute what redact.hash logs for a value")
    .description("Print the pseudonym that redact.hash logs for each value, one a line, to search for it.")
    .argument("[values...]", "exactly as they were logged; nothing for the lines of standard input")
    .addHelpText("after", HELP)
    .action(printPseudonyms);
}

async function printPseudonyms(values: string[]): Promise<void> {
  const pseudonymOf = createPseudonymiser(SECRET_VARIABLE, process.env[SECRET_VARIABLE]);
  const texts = values.length > 0 ? values : createInterface({ input: process.stdin, crlfDelay: Infinity });
  for await (const text of texts) await print(`${pseudonymOf(text)}\n`);
}
