import { createRequire } from "node:module";
import { reasonOf } from "@spanlog/core/internal";
import { OLD_LINE } from "@spanlog/otlp/internal";

/** Packages by name, each with an `import()` of it that a bundler can follow. */
type Importers = Record<string, () => Promise<unknown>>;

export type Packages<T extends Importers> = { [Name in keyof T]: Awaited<ReturnType<T[Name]>> };

/** Loads a package from beside spanlog, in a way that no bundler follows. Undefined if it is not there, or fails. */
export function requireInstalled(name: string): object | undefined {
  try {
    return createRequire(import.meta.url)(name);
  } catch {
    return undefined;
  }
}

/** What to do when packages of the SDK are installed but do not run. */
export const INSTALL_ADVICE =
  "SDK 3 needs @opentelemetry/api 1.10 and Node 22; to use the SDK before it, run: " +
  `npm install ${OLD_LINE.map((name) => `@opentelemetry/${name}`).join(" ")}`;

const explain = (error: unknown): string =>
  `the OpenTelemetry SDK did not load (${reasonOf(error).split("\n")[0]}). ${INSTALL_ADVICE}`;

function requireAll(names: string[]): object | undefined {
  const loaded = names.map((name) => [name, requireInstalled(name)]);
  return loaded.every(([, exports]) => exports) ? Object.fromEntries(loaded) : undefined;
}

async function importAll(importers: Importers): Promise<object> {
  const loading = Object.entries(importers).map(async ([name, importer]) => [name, await importer()]);
  return Object.fromEntries(await Promise.all(loading));
}

/**
 * Loads SDK packages and hands them to `use`, or tells `fail` what went wrong and what to install. A static import
 * would end the process on an SDK that is newer than the application's api, with no word of why.
 *
 * Installed packages are loaded before this returns, so that a process can exit in the tick in which it started.
 * In a bundle they are loaded when the promise resolves. It never rejects.
 */
export async function load<T extends Importers>(
  importers: T,
  use: (packages: Packages<T>) => void,
  fail: (explanation: string) => void,
): Promise<void> {
  try {
    use((requireAll(Object.keys(importers)) ?? (await importAll(importers))) as Packages<T>);
  } catch (error) {
    fail(explain(error));
  }
}
