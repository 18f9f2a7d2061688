import { expect, it } from "vitest";
import { startProcess } from "./support/child.ts";

it("compiles a program that was written against the first release", async () => {
  const flags = ["--ignoreConfig", "--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
  const { exited } = startProcess("node_modules/.bin/tsc", [...flags, "test/fixtures/first-release.ts"]);
  expect(await exited).toMatchObject({ code: 0, stdout: "" });
});
