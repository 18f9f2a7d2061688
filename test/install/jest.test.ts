import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, inject, it } from "vitest";
import { cleanEnv } from "../support/child.ts";
import { startReceiver } from "../support/receiver.ts";
import { bodies } from "../support/service.ts";
import { project, typeErrors } from "./support.ts";

const app = project();

beforeAll(async () => {
  await app.install(inject("sources").tarball, "jest@30", "jest-environment-jsdom@30", "@types/jest@30");
  app.copyFixture("jest", ".");
});

it.each(["node", "jsdom"])("works in Jest's %s environment, and shows a diff", async (environment) => {
  const receiver = await startReceiver();
  const args = ["node_modules/jest/bin/jest.js", "--env", environment, "--no-cache", "--no-watchman", "--json"];
  const env = { ...cleanEnv, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint };
  const { stdout, stderr } = await app
    .run(app.node, [...args, "--outputFile", "report.json"], env)
    .catch((exit) => exit);
  const [{ assertionResults }] = JSON.parse(readFileSync(join(app.folder, "report.json"), "utf8")).testResults;
  const failures = assertionResults.filter(({ status }) => status !== "passed");
  expect(
    failures.map(({ title }) => title),
    stderr,
  ).toEqual(["fails with a diff"]);
  expect(failures[0].failureMessages[0]).toMatch(
    /> 1\. INFO +shop: order placed[\s\S]*- +"total": 40,\n\+ +"total": 42.5,/,
  );
  expect(stdout).toContain('"message":"started under Jest"');
  expect(stderr).not.toMatch(/spanlog:|did not exit/);
  expect(bodies(receiver)).toContain("started under Jest");
});

it("gives the matchers types under @types/jest and @jest/globals", async () => {
  const source = readFileSync(join(app.folder, "globals.ts"), "utf8");
  writeFileSync(join(app.folder, "imported.ts"), `import { expect, test } from "@jest/globals";\n${source}`);
  expect(await typeErrors(app, ["globals.ts"], { types: ["jest"] })).toBe("");
  expect(await typeErrors(app, ["imported.ts"], { types: ["node"] })).toBe("");
});
