import { BAGGAGE_KEY, DEBUG_SECRET_VARIABLE, makeToken, parseDuration, signersOf } from "@spanlog/core/internal";
import type { Command } from "commander";
import { print, tell } from "../terminal.ts";

const MAX_DURATION_MS = 86_400_000;

const HELP = `
The secret is read from ${DEBUG_SECRET_VARIABLE}, as in the services. Of several, with commas between them, the first signs.
The token goes to standard output, and the id that marks its records to standard error.

Examples:
  curl -H "baggage: ${BAGGAGE_KEY}=$(spanlog debug-token --for 15m)" https://shop.example/orders`;

/** Adds `spanlog debug-token` to the program. */
export function addDebugTokenCommand(program: Command): void {
  program
    .command("debug-token")
    .summary("make a token that turns debug on for one request")
    .description(
      "Print a signed token. A request with it in its baggage logs at debug in each service that has the secret.",
    )
    .option("--for <time>", "how long it is valid, up to 24h", "15m")
    .addHelpText("after", HELP)
    .action(printToken);
}

async function printToken(options: { for: string }): Promise<void> {
  const durationMs = parseDuration(options.for) ?? 0;
  if (durationMs <= 0 || durationMs > MAX_DURATION_MS) {
    throw new Error(`--for must be a time of up to 24h, such as 90s, 15m or 1h; got "${options.for}"`);
  }
  const [sign] = signersOf(DEBUG_SECRET_VARIABLE, process.env[DEBUG_SECRET_VARIABLE]);
  const expiresAt = Math.ceil((Date.now() + durationMs) / 1000) * 1000;
  const { token, id } = makeToken(sign as NonNullable<typeof sign>, expiresAt);
  await print(`${token}\n`);
  tell(`valid until ${new Date(expiresAt).toISOString()}; its records have spanlog.debug_id=${id}`);
}
