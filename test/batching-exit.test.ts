import { expect, it } from "vitest";
import { jsonLines, runScript } from "./support/child.ts";

const script = (body) => `import { writeSync } from "node:fs";
  import { batchingSink, configure, flush, getLogger } from "spanlog";
  import { installExitHooks, stdoutSink } from "spanlog/node";
  const store = (records) => void writeSync(2, records.map(({ message }) => "stored " + message + "\\n").join(""));
  ${body}`;

it.each([
  ["process.exit", "process.exit()"],
  ["a signal", `installExitHooks({ timeoutMs: 1000 }); process.kill(process.pid, "SIGTERM")`],
])("a sendSync that logs does not feed itself, and the other sinks deliver that, at %s", async (_name, end) => {
  const { stdout, stderr } = await runScript(
    script(`const sendSync = (records) => { getLogger("db").info("query"); store(records); };
      configure({ sinks: [stdoutSink(), batchingSink({ send: () => new Promise(() => {}), sendSync })] });
      getLogger().info("order"); ${end}`),
  );
  expect(stderr.slice(0, 200)).toMatch(/^stored order\nspanlog: sink "batching" lost 1 of 2 records \(reentrant: 1\)/);
  expect(jsonLines(stdout).map(({ message }) => message)).toEqual(["order", "query"]);
});

it("does not send again at exit what a synchronous send has just taken", async () => {
  const { stderr } = await runScript(
    script(`configure({ sinks: [batchingSink({ send: store, sendSync: store })] });
      getLogger().info("first"); flush(); getLogger().info("second"); process.exit();`),
  );
  expect(stderr).toBe("stored first\nstored second\n");
});
