// Installs with pnpm and Yarn by the very lines that the manual gives.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, expect, inject, it } from "vitest";
import { ROOT } from "../../support/child.ts";
import { installManagers, npmEnv } from "../project.ts";
import { expectAllToWork, expectTrace, project, tracing } from "../support.ts";

const page = readFileSync(join(ROOT, "docs/toolchains.md"), "utf8");
const sample = (language) => new RegExp(`^\`\`\`${language}\n([^\`]*)`, "m").exec(page)[1];
const OLD_API = /`(@opentelemetry\/api@\S+)`/.exec(page)[1];

const PROGRAMS = {
  pnpm: "pnpm/bin/pnpm.mjs",
  "yarn 1": "yarn/bin/yarn.js",
  "yarn 4": "@yarnpkg/cli-dist/bin/yarn.js",
};

let managers = "";
beforeAll(async () => {
  managers = await installManagers(join(inject("scratch"), "managers"));
});

/** Each manager uses npm's registry, reports to no one, and keeps nothing once the tests end. */
async function environmentOf(app, manager) {
  const registry = (await app.run("npm", ["config", "get", "registry"])).stdout.trim();
  const store = join(inject("scratch"), manager.replace(" ", "-"));
  const own = {
    pnpm: { XDG_DATA_HOME: store, XDG_CACHE_HOME: store, XDG_STATE_HOME: store, pnpm_config_update_notifier: "false" },
    "yarn 1": { YARN_REGISTRY: registry, YARN_CACHE_FOLDER: store, YARN_DISABLE_SELF_UPDATE_CHECK: "true" },
    "yarn 4": { YARN_NPM_REGISTRY_SERVER: registry, YARN_GLOBAL_FOLDER: store, YARN_ENABLE_TELEMETRY: "0" },
  };
  return { ...npmEnv, ...own[manager] };
}

it.each(Object.keys(PROGRAMS).flatMap((manager) => [20, 24].map((version) => [manager, version])))(
  "installs with %s on Node %i",
  async (manager, version) => {
    const [isOld, isPnpm] = [version === 20, manager === "pnpm"];
    const app = project(inject("nodes")[version], isOld && !isPnpm ? JSON.parse(`{${sample("json")}}`) : {});
    if (isOld && isPnpm) writeFileSync(join(app.folder, "pnpm-workspace.yaml"), sample("yaml"));
    const { tarball } = inject("sources");
    copyFileSync(tarball, join(app.folder, basename(tarball)));
    const [program, env] = [join(managers, PROGRAMS[manager]), await environmentOf(app, manager)];
    const line = new RegExp(`^${isPnpm ? "pnpm" : "yarn"} (.*)`, "m").exec(sample("sh"))[1];
    const words = (isOld ? line.replace("@opentelemetry/api", OLD_API) : line).split(" ");

    const { stdout, stderr } = await app.run(app.node, [program, ...words], env);
    // Yarn 4 gives each line a code. These are progress, and its notice for any ES module under Plug'n'Play.
    expect((stdout + stderr).replace(/.*YN00(00|13|85|92).*/g, "")).not.toMatch(/warn|✗|YN\d{4}/i);
    if (manager === "yarn 4") app.launcher = [program, "node"];
    await expectTrace(app);

    await app.run(app.node, [program, "add", ...tracing(isOld ? "^2.9.0" : "^3.0.0")], env);
    await expectAllToWork(app);
  },
);
