import { basename, parse } from "node:path";
import { invalid } from "@spanlog/core/internal";

/** What RFC 5424 allows as an APP-NAME, which the journal and `logger` accept too. */
const IDENTIFIER = /^[!-~]{1,48}$/;

/** The main script's name without its extension or, where there is no script, the runtime's. */
export function programName(): string {
  const script = process.execArgv.some((flag) => /^(-[ep]|--eval|--print)(=|$)/.test(flag)) ? "" : process.argv[1];
  return parse(script ?? "").name || basename(process.execPath);
}

/** The checked `identifier` option, or the program's name. */
export function identifierOf(given: string | undefined): string {
  if (given === undefined)
    return programName()
      .replace(/[^!-~]/g, "_")
      .slice(0, 48);
  const isValid = typeof given === "string" && IDENTIFIER.test(given);
  return isValid ? given : invalid("identifier", given, "1 to 48 ASCII characters without spaces");
}
