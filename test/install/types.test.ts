import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, inject, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { surfaceOf } from "../../scripts/declarations.ts";
import { project, typeErrors } from "./support.ts";

const HELPERS = `type Result<T> = T extends (...values: never) => infer R ? Awaited<R> : T;
declare function result<T>(value: T): Result<T>;
declare function members<T>(value: T): { [Key in keyof T]: Result<T[Key]> };`;

/**
 * A module that exports, with no annotation, each export of an entry point, what it returns, and what the members of
 * that hold or return. The compiler must then find a name for every one of those types.
 */
function exportingEverything(entry) {
  const { exported } = surfaceOf(entry.slice(2) || "index");
  const lines = [...new Set(exported.filter(({ isType }) => !isType).map(({ name }) => name))].map(
    (name) =>
      `export const ${name} = [{ ...all }.${name}, result(all.${name}), members(result(all.${name}))] as const;`,
  );
  return [`import * as all from "spanlog${entry.slice(1)}";`, HELPERS, ...lines].join("\n");
}

const entries = Object.keys(manifest.exports).filter((entry) => !entry.endsWith(".json"));
const files = [];
const app = project();

beforeAll(async () => {
  await app.install(inject("sources").tarball, "typescript@5.4");
  for (const [index, entry] of entries.entries()) {
    files.push(`entry-${index}.mts`, `entry-${index}.cts`);
    for (const file of files.slice(-2)) writeFileSync(join(app.folder, file), exportingEverything(entry));
  }
});

describe.each([
  ["the current TypeScript", undefined],
  ["TypeScript 5.4", "node_modules/typescript/bin/tsc"],
])("%s, without @types/node", (_name, compiler) => {
  it.each(["mts", "cts"])("writes declarations for all that a .%s file can export", async (extension) => {
    const chosen = files.filter((file) => file.endsWith(extension));
    expect(await typeErrors(app, chosen, { declaration: true }, compiler)).toBe("");
  });
});

it("needs no DOM library beside @types/node, and works with a bundler's resolution", async () => {
  await app.install("@types/node@20");
  const options = { declaration: true, lib: ["es2022"], types: ["node"], module: "preserve" };
  expect(await typeErrors(app, files, options)).toBe("");
});
