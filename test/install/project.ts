import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { cleanEnv, ROOT } from "../support/child.ts";

const OUTSIDE_PATH = cleanEnv.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
// npm needs the machine's proxy and registry, but nothing that `npm run` says about the checkout.
export const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

/** A folder outside the checkout, whose commands run on one version of Node. */
export class Project {
  /** What starts a program where there is no node_modules: `yarn node`. */
  launcher = [];

  constructor(folder, node = process.execPath, manifest = {}) {
    Object.assign(this, { folder, node });
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, ...manifest }));
  }

  /** Rejects, with the command's output, unless it exits with 0. */
  run(command, args, env = npmEnv) {
    const PATH = [dirname(this.node), ...OUTSIDE_PATH].join(delimiter);
    return promisify(execFile)(command, args, { cwd: this.folder, env: { ...env, PATH } });
  }

  async install(...packages) {
    const { stdout, stderr } = await this.run("npm", [
      "install",
      "--save-exact",
      "--no-audit",
      "--no-fund",
      ...packages,
    ]);
    this.lastInstall = stdout + stderr;
    return this;
  }

  copyFixture(name, as = name) {
    cpSync(new URL(`fixtures/${name}`, import.meta.url), join(this.folder, as), { recursive: true });
  }

  runFixture(name, env) {
    this.copyFixture(name);
    return this.run(this.node, [...this.launcher, name], { ...cleanEnv, ...env });
  }

  runBin(name, ...args) {
    return this.launcher.length > 0
      ? this.run(this.node, [this.launcher[0], name, ...args])
      : this.run(`node_modules/.bin/${name}`, args);
  }

  /** The version of an OpenTelemetry package that the installed spanlog gets. */
  versionOf(name) {
    const folders = createRequire(join(this.folder, "node_modules/spanlog/x")).resolve.paths("x");
    const manifests = folders.map((folder) => join(folder, "@opentelemetry", name, "package.json"));
    return JSON.parse(readFileSync(manifests.find(existsSync), "utf8")).version;
  }
}

/** Installs a version of Node from the registry, and gives the path of its program. */
export async function installNode(folder, version) {
  await new Project(folder, undefined, { allowScripts: { node: true } }).install(`node@${version}`);
  return join(folder, "node_modules/node/bin/node");
}

/** Installs the other package managers, and gives the folder that holds them. */
export async function installManagers(folder) {
  const managers = new Project(folder, undefined, { allowScripts: { pnpm: true, yarn: false } });
  await managers.install("pnpm@12", "yarn@1", "@yarnpkg/cli-dist@4");
  return join(folder, "node_modules");
}

/** Gives the path of the checkout's tarball. */
export async function pack(folder) {
  const { stdout } = await new Project(folder).run("npm", ["pack", "--silent", ROOT]);
  return join(folder, stdout.trim().split("\n").at(-1));
}

/** Commits the checkout's sources, as they are now, to a new repository, and gives its URL. */
export async function publishToGit(folder) {
  const repository = new Project(folder);
  const isSource = (path) => !["node_modules", "dist", "llms.txt", ".git", ".turbo"].includes(basename(path));
  cpSync(ROOT, folder, { recursive: true, filter: isSource });
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Sources"]]) {
    await repository.run("git", args);
  }
  return `git+${pathToFileURL(folder)}`;
}
