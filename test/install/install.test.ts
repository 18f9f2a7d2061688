// Installs the package from the registry's point of view: outside the checkout, with versions that npm picks.
import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, inject, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../support/child.ts";
import { bodies } from "../support/service.ts";
import {
  expectAllToWork,
  expectDelivery,
  expectEntryPoints,
  expectTrace,
  exportFrom,
  otel,
  project,
  tracing,
} from "./support.ts";

const ANY = "^2.9.0 || ^3.0.0";
const [nodes, sources] = [inject("nodes"), inject("sources")];

/** Every page is in the index, and every link of the index and the pages leads to an installed file. */
function expectWholeManual(installed) {
  const linksOf = (page) =>
    [...readFileSync(join(installed, page), "utf8").matchAll(/\]\((?!https?:)([\w./-]+)[#)]/g)].map(([, path]) =>
      join(dirname(page), path),
    );
  const pages = globSync("docs/*.md", { cwd: ROOT });
  expect(linksOf("llms.txt")).toEqual(expect.arrayContaining(pages));
  const links = ["llms.txt", "README.md", "CONTRIBUTING.md", ...pages].flatMap(linksOf);
  expect(links.filter((path) => !existsSync(join(installed, path)))).toEqual([]);
}

it.each([
  ["tarball", 20, /^0\.2/],
  ["tarball", 24, /^3\./],
  ["git", 20, /^0\.2/],
  ["git", 24, /^3\./],
])("installs from %s on Node %i", async (source, version, sdkLine) => {
  const app = await project(nodes[version]).install(sources[source], ...tracing(ANY));
  expect(app.versionOf("sdk-logs")).toMatch(sdkLine);
  await expectAllToWork(app);
  if (source === "tarball") expect(app.lastInstall).not.toMatch(/warn/i);
  expectWholeManual(join(app.folder, "node_modules/spanlog"));
});

it("works on Node 24 with api 1.9, and for http/json and tracing names a command that makes them work", async () => {
  const app = await project(nodes[24]).install(...otel("api@1.9"), ...tracing(2));
  await app.install(sources.tarball);
  expect([app.versionOf("api"), app.versionOf("sdk-logs")].join(" ")).toMatch(/^1\.9\.\d+ 3\./);
  await expectEntryPoints(app);
  await expectDelivery(app, "http/protobuf");

  const { stderr } = await exportFrom(app, "app.mjs", "http/json");
  expect(stderr).toContain("lost 2 of 2 records (no_sdk: 2)");
  const untraced = await exportFrom(app, "traced.mjs", "http/protobuf");
  const [, command] = /run: npm install (.*)/.exec(stderr);
  expect([bodies(untraced), untraced.stderr]).toEqual([["served"], expect.stringContaining(command)]);
  await app.install(...command.split(" "));
  await expectTrace(app);
  expect(app.versionOf("api")).toMatch(/^1\.9\./);
  await expectDelivery(app, "http/json");
});

/** Each dependency at the first version that its range allows on one line of the SDK. */
function lowEnds(line) {
  return Object.entries(manifest.dependencies).map(([name, range]) => {
    const starts = range.match(/(?<=\^|>=)[\d.]+/g);
    const firstOfNewLine = { "<0.400.0": "0.300.0", "<0.40.0": "0.34.0" }[range.split(" ").at(-1)] ?? starts.at(-1);
    return `${name}@${line === "old" ? starts[0] : firstOfNewLine}`;
  });
}

it("works on the oldest Node with the oldest dependencies, and beside their NodeSDK", async () => {
  const others = otel("api@1.9.0", "sdk-node@0.220.0", "sdk-trace@2.9.0", "context-async-hooks@2.9.0");
  const app = await project(nodes[20]).install(sources.tarball, ...lowEnds("old"), ...others);
  app.node = nodes.oldest;
  expect(app.versionOf("sdk-logs")).toBe("0.220.0");
  await expectAllToWork(app);

  const run = await exportFrom(app, "node-sdk.cjs", "http/protobuf");
  const senders = run.logs.map((log) => `${log.body} ${log.resource["service.name"]}`).sort();
  expect([run.stderr, senders]).toEqual([
    expect.stringMatching(/^spanlog: records go out under .*\n$/),
    ["bridged traced", "ours logged", "theirs traced"],
  ]);
});

it("works with the first release of the new SDK", async () => {
  const others = otel("api@1.10.0", "sdk-trace@3.0.0", "context-async-hooks@3.0.0");
  const app = await project(nodes[24]).install(sources.tarball, ...lowEnds("new"), ...others);
  expect(app.versionOf("sdk-logs")).toBe("3.0.0");
  await expectAllToWork(app);
});
