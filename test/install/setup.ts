import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { installNode, pack, publishToGit } from "./project.ts";

/** Makes what every test installs, and the versions of Node that they install it with. */
export default async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), "spanlog-install-"));
  const [tarball, git, node20, oldest] = await Promise.all([
    pack(join(scratch, "tarball")),
    publishToGit(join(scratch, "repository")),
    installNode(join(scratch, "node-20"), "20"),
    installNode(join(scratch, "node-oldest"), `${manifest.engines.node.replace(">=", "")}.0`),
  ]);
  provide("scratch", scratch);
  provide("sources", { tarball, git });
  provide("nodes", { 24: process.execPath, 20: node20, oldest });
  return () => rmSync(scratch, { recursive: true, force: true });
}
