// Different releases in one process. Copies of one build are in bundling.test.ts.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, it } from "vitest";
import { ROOT, runScript, tempDir } from "./support/child.ts";

/** This build under another digest, which is all that another release is to it. */
async function anotherRelease() {
  const stdin = { contents: `module.exports = require("spanlog")`, resolveDir: ROOT };
  const [{ text }] = (await build({ stdin, bundle: true, platform: "node", write: false })).outputFiles;
  const changed = text.replace(/(BUILD\w* = "|`spanlog\.)[\da-f]{8,}/g, "$1another");
  expect(changed).not.toBe(text);
  const file = join(tempDir(), "library.cjs");
  writeFileSync(file, changed);
  return `(await import(${JSON.stringify(file)})).default`;
}

const APP = `import * as app from "spanlog"; const memory = app.memorySink();
  const print = () => console.log(JSON.stringify(memory.records.map(({ message, attributes }) => [message, attributes])));`;

describe("a library's own spanlog", () => {
  it.each(["before", "after"])("follows the application's configuration, loaded %s it", async (order) => {
    const load = `const library = ${await anotherRelease()}; const log = library.getLogger("lib"); log.enabled("debug");`;
    const configure = `app.configure({ sinks: [memory], redact: { keys: ["card"] }, filters: [(record) => record.message !== "hidden"] });`;
    const result = await runScript(`${APP} ${order === "before" ? load + configure : configure + load}
      log.debug("too low"); log.info("hidden");
      app.withAttributes({ tenant: "a" }, () => log.info("paid", { card: "4111", total: 2.5 }));
      app.setLevel("lib", "debug"); log.debug("wanted");
      await library.flush(); print();`);
    expect(result.stderr).toBe("");
    expect(JSON.parse(result.stdout)).toEqual([
      ["paid", { tenant: "a", card: "[redacted]", total: 2.5 }],
      ["wanted", {}],
    ]);
  });

  it("hands over nothing that its own filters and switches hide", async () => {
    const result = await runScript(`${APP} const library = ${await anotherRelease()};
      app.configure({ sinks: [memory] });
      library.addFilter("private", (record) => record.message !== "filtered"); library.setEnabled("noisy", false);
      library.getLogger().info("filtered"); library.getLogger("noisy").error("off"); library.getLogger().info("shown");
      library.disableLogging(); library.getLogger().error("disabled"); print();`);
    expect(JSON.parse(result.stdout)).toEqual([["shown", {}]]);
  });

  it("keeps a configuration of its own, with one warning", async () => {
    const { stdout, stderr } = await runScript(`${APP} const library = ${await anotherRelease()};
      app.configure({ sinks: [memory] });
      library.configure({ sinks: [library.memorySink()] }); library.configure({ level: "debug" });
      library.getLogger().info("theirs"); app.getLogger().info("ours"); print();`);
    expect(JSON.parse(stdout)).toEqual([["ours", {}]]);
    expect(stderr).toMatch(/^spanlog: two copies of spanlog \(.*\) are each configured.*npm ls spanlog.*\n$/);
  });
});

// All that the first release shows of itself is this key, which it sets when it is first used.
it.each(["before", "after"])("says once what is split when release 0.1.0 is loaded %s", async (order) => {
  const older = `const state = (globalThis[Symbol.for("spanlog.state.v1")] ??= { mine: true });`;
  const newer = "app.configure({ sinks: [memory] });";
  const { stdout, stderr } = await runScript(`${APP} ${order === "before" ? older + newer : newer + older}
    app.getLogger().info("a"); console.log(globalThis[Symbol.for("spanlog.state.v1")] === state);`);
  expect(stdout).toBe("true\n");
  expect(stderr).toMatch(/^spanlog: an older spanlog is loaded too, and the two share nothing.*\n$/);
});

it("keeps the levels of two settings files that the ESM and CommonJS builds watch", async () => {
  const folder = tempDir();
  for (const name of ["app", "lib"]) writeFileSync(join(folder, name), JSON.stringify({ levels: { [name]: "debug" } }));
  const { stdout } = await runScript(`import { createRequire } from "node:module";
    import { getLogger } from "spanlog"; import { watchSettings } from "spanlog/node";
    watchSettings("${folder}/app");
    createRequire(process.cwd() + "/")("spanlog/node").watchSettings("${folder}/lib");
    console.log(["app", "lib", "other"].map((name) => getLogger(name).enabled("debug")).join());`);
  expect(stdout).toBe("true,true,false\n");
});
