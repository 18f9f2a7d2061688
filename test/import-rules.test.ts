import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { startProcess, tempDir } from "./support/child.ts";

test.each([
  ["core", 'import fs from "node:fs";', "node:fs"],
  ["otel", 'import { LoggerProvider } from "@opentelemetry/sdk-logs";', "@opentelemetry/sdk-logs"],
  ["otel", 'import { context, logs } from "@opentelemetry/api";', "logs"],
  ["node", 'export { x } from "../../otlp/src/index.ts";', "../../otlp"],
  ["otlp", 'await import("node:http");', "node:http"],
  ["node", 'import { routing } from "@spanlog/core/config/routing";', "@spanlog/core/config/routing"],
])("the import check refuses in %s: %s", async (workspace, source, named) => {
  const root = tempDir();
  mkdirSync(join(root, workspace, "src"), { recursive: true });
  writeFileSync(join(root, workspace, "src/file.ts"), source);
  const { code, stderr } = await startProcess(process.execPath, ["scripts/check-imports.ts", root]).exited;
  expect(stderr).toContain(`${workspace}/src/file.ts may not import ${named}`);
  expect(code).toBe(1);
});

test.each([
  [
    "a step back in the core",
    { "values/a.ts": "../logger/b.ts" },
    "core/src/values/a.ts may not import ../logger/b.ts",
  ],
  ["a cycle of types", { "base/a.ts": "./b.ts", "base/b.ts": "./a.ts" }, "import cycle: core/src/base/"],
])("the import check refuses %s", async (_name, imports, message) => {
  const root = tempDir();
  for (const [file, specifier] of Object.entries(imports)) {
    const path = join(root, "core/src", file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `import type { A } from "${specifier}";`);
  }
  const { code, stderr } = await startProcess(process.execPath, ["scripts/check-imports.ts", root]).exited;
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});
