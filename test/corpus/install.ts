import { execFileSync } from "node:child_process";
import { join } from "node:path";

/** The libraries are heavy, so they have an install of their own, which `npm test` does without. */
export default function install() {
  const cwd = join(import.meta.dirname, "libraries");
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd, stdio: "inherit" });
}
