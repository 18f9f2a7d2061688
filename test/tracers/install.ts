import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/child.ts";

/** The tracers are heavy, so they have an install of their own, and with it their own copies of the API. */
export default function install() {
  const cwd = join(import.meta.dirname, "packages");
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd, stdio: "inherit" });
  symlinkSync(ROOT, join(cwd, "node_modules/spanlog"), "junction");
}
