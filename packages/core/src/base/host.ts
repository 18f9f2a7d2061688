/** What spanlog uses of Node's `process`, on the runtimes that have one. */
interface HostProcess {
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly stderr?: { readonly isTTY?: boolean };
  on?(event: "exit" | "beforeExit", listener: () => void): unknown;
  off?(event: "beforeExit", listener: () => void): unknown;
  listeners?(event: "exit"): unknown[];
  getBuiltinModule?(name: string): unknown;
}

export const hostProcess: HostProcess | undefined = (globalThis as { process?: HostProcess }).process;

/** An environment variable, trimmed. Empty means unset, and so does a runtime that forbids the look-up. */
export function readEnv(name: string): string | undefined {
  try {
    return hostProcess?.env?.[name]?.trim() || undefined;
  } catch {
    return undefined;
  }
}

/** Whether to colour text for a stream, following `NO_COLOR`, `FORCE_COLOR` and `TERM=dumb`. */
export function wantsColor(isTerminal: boolean | undefined): boolean {
  if (readEnv("NO_COLOR")) return false;
  const forced = readEnv("FORCE_COLOR");
  return forced ? forced !== "0" && forced !== "false" : isTerminal === true && readEnv("TERM") !== "dumb";
}
