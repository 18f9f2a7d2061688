import { join } from "node:path";
import { expect, it } from "vitest";
import { jsonLines, runScript, tempDir } from "./support/child.ts";
import { spanlog } from "./support/command.ts";

const env = { SPANLOG_HASH_SECRET: "0123456789abcdef0123456789abcdef" };

it("computes what a service logged, from arguments or standard input, so that a search finds it", async () => {
  const path = join(tempDir(), "app.log");
  const service = `
    import { configure, getLogger } from "spanlog";
    import { fileSink } from "spanlog/node";
    const hash = { keys: ["email"], secret: process.env.SPANLOG_HASH_SECRET };
    configure({ sinks: [fileSink({ path: ${JSON.stringify(path)} })], redact: { hash } });
    for (const name of ["ann", "bob"]) getLogger().info(name, { email: name + "@example.test" });`;
  await runScript(service, { env });
  const { stdout } = await spanlog(["pseudonym", "ann@example.test", "bob@example.test"], { env });
  const piped = await spanlog(["pseudonym"], { env, input: "ann@example.test\r\nbob@example.test\n" });
  expect(piped).toMatchObject({ code: 0, stdout });
  const found = await spanlog(["search", path, "--json", "--where", `email=${stdout.split("\n")[1]}`]);
  expect(jsonLines(found.stdout).map(({ message }) => message)).toEqual(["bob"]);
});

it.each([{}, { SPANLOG_HASH_SECRET: "short" }])("refuses to run with %j", async (env) => {
  expect(await spanlog(["pseudonym", "a"], { env })).toMatchObject({
    code: 2,
    stdout: "",
    stderr: "spanlog: SPANLOG_HASH_SECRET must be a string of at least 32 characters\n",
  });
});
