import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { inlineSource } from "./scripts/inline-source.ts";

const suite = (name: string, include: string[], testTimeout: number, globalSetup: string[] = []) => ({
  extends: true as const,
  test: { name, include, testTimeout, hookTimeout: testTimeout, globalSetup },
});

export default defineConfig({
  plugins: [inlineSource()],
  test: {
    // Most tests wait on other processes, so even two cores keep three files going.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      suite("unit", ["packages/*/test/**/*.test.ts"], 30_000),
      suite("integration", ["test/*.test.ts"], 60_000),
      suite("install", ["test/install/*.test.ts"], 300_000, ["test/install/setup.ts"]),
      suite("managers", ["test/install/managers/*.test.ts"], 300_000, ["test/install/setup.ts"]),
      suite("long", ["test/long/*.test.ts"], 180_000),
      suite("backends", ["test/backends/*.test.ts"], 120_000, ["test/backends/setup.ts"]),
      suite("corpus", ["test/corpus/*.test.ts"], 60_000, ["test/corpus/install.ts"]),
      suite("tracers", ["test/tracers/*.test.ts"], 60_000, ["test/tracers/install.ts"]),
      suite("compat", ["test/compat/*.test.ts"], 300_000, ["test/compat/install.ts"]),
    ],
  },
});
