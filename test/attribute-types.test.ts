import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT, startProcess, tempDir } from "./support/child.ts";

// Against the built declarations, where the interface has been moved to a shared file and renamed.
it.each([
  ["declared.ts", "module"],
  ["declared.ts", "commonjs"],
  ["undeclared.ts", "module"],
])("compiles %s as its comments expect, in a %s package", async (file, type) => {
  const cwd = tempDir();
  cpSync(join(ROOT, "test/fixtures/attribute-types"), cwd, { recursive: true });
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ type }));
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/spanlog"));
  const flags = ["--noEmit", "--strict", "--exactOptionalPropertyTypes", "--skipLibCheck", "--module", "nodenext"];
  const { exited } = startProcess(join(ROOT, "node_modules/.bin/tsc"), [...flags, file, "free.ts"], { cwd });
  expect(await exited).toMatchObject({ code: 0, stdout: "" });
});
