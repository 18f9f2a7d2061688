import { createHash } from "node:crypto";
import { globSync, readFileSync } from "node:fs";
import manifest from "../package.json" with { type: "json" };

function sourceDigest(): string {
  const hash = createHash("sha256");
  for (const file of globSync("packages/*/src/**/*.ts").sort()) hash.update(readFileSync(file));
  return hash.digest("hex").slice(0, 12);
}

/** What `packages/core/src/base/build.ts` reads. */
export const buildConstants: Record<string, string> = {
  SPANLOG_VERSION: JSON.stringify(manifest.version),
  SPANLOG_BUILD: JSON.stringify(sourceDigest()),
};
