import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { expect, it } from "vitest";
import { ROOT, startScript, tempDir } from "./support/child.ts";
import { range } from "./support/numbered.ts";

it("the manual's SQLite sink waits out another process's lock, and delivers at process.exit()", async () => {
  const path = join(tempDir(), "logs.db");
  const [, sample] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/own-sinks.md"), "utf8"));
  const source = `${sample.replace('"logs.db"', JSON.stringify(path))}
    import { once } from "node:events";
    import { flush, getLogger, stats } from "spanlog";
    const told = async (text) => { console.log(text); await once(process.stdin, "data"); };
    await told("ready");
    for (let n = 0; n < 600; n++) getLogger("a").info("early", { n, id: 2n ** 60n });
    await flush({ timeoutMs: 200 });
    await told("queued " + stats().sinks[0].queued);
    getLogger("a").info("last", { n: 600 });
    process.exit();`;
  const { child, printed, exited } = startScript(source, { type: "module-typescript" });
  await printed("ready");
  using db = new DatabaseSync(path);
  db.exec("BEGIN IMMEDIATE");
  child.stdin.write("\n");
  await printed("queued 600");
  db.exec("COMMIT");
  child.stdin.write("\n");
  expect((await exited).code).toBe(0);
  const rows = db.prepare("SELECT attributes ->> 'n' AS n FROM logs ORDER BY n").all();
  expect(rows.map(({ n }) => n)).toEqual(range(601));
});
