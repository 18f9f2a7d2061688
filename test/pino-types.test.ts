import { expect, it } from "vitest";
import { startProcess } from "./support/child.ts";

it("compiles where pinoLogger() is given to the packages that take a pino logger", async () => {
  const flags = ["--ignoreConfig", "--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--types", "node"];
  const { exited } = startProcess("node_modules/.bin/tsc", [...flags, "test/fixtures/pino-types.ts"]);
  expect(await exited).toMatchObject({ code: 0, stdout: "" });
});
