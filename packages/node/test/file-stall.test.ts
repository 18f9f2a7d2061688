import * as fs from "node:fs";
import { join } from "node:path";
import { configure, getLogger, shutdown, stats } from "@spanlog/core";
import { sleepSync } from "@spanlog/core/internal";
import { afterEach, expect, test, vi } from "vitest";
import { tempDir } from "../../../test/support/child.ts";
import { numbersIn, textOf } from "../../../test/support/log-files.ts";
import { Compression } from "../src/file/compress.ts";
import { SETTLE_MS } from "../src/file/housekeeper.ts";
import { rotatedPath } from "../src/file/names.ts";
import { fileSink } from "../src/file/sink.ts";

// These races are too narrow to meet by chance, so the other process's step is put inside a real system call's place.
vi.mock("node:fs", { spy: true });
const real = process.getBuiltinModule("node:fs");

afterEach(() => shutdown());

test("a writer that stalls until its file has been compressed away writes again", () => {
  const path = join(tempDir(), "app.log");
  configure({ sinks: [fileSink({ path, sync: true })] });
  vi.mocked(fs.writeSync).mockImplementationOnce((...parameters) => {
    sleepSync(SETTLE_MS);
    real.rmSync(path);
    return real.writeSync(...parameters);
  });
  getLogger().info("late", { n: 1 });
  expect(numbersIn(path)).toEqual([1]);
  expect(stats().sinks).toMatchObject([{ accepted: 1, delivered: 1 }]);
});

test("what a writer adds just before the original is deleted is in the gzip", async () => {
  const path = join(tempDir(), "app.log");
  const rotated = rotatedPath(path, 1);
  real.writeFileSync(rotated, "early\n");
  vi.mocked(fs.renameSync).mockImplementationOnce((from, to) => {
    real.appendFileSync(rotated, "late\n");
    real.renameSync(from, to);
  });
  const compression = Compression.begin(path);
  expect(Compression.begin(path)).toBeUndefined();
  await compression.run(rotated);
  compression.end();
  expect(textOf(`${rotated}.gz`)).toBe("early\nlate\n");
});
