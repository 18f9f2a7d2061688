import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { needProgram } from "../../../test/support/programs.ts";
import { rotatedPath } from "../../node/src/file/names.ts";
import { folderWith, line, lines, range, START, search, startSearch } from "./support/logs.ts";

function follow(sources) {
  const result = startSearch(sources, { follow: true });
  const hasSeen = (count) =>
    vi.waitFor(() => expect(result).toMatchObject({ numbers: range(0, count), problems: [] }), { timeout: 20_000 });
  return { hasSeen, stop: result.stop };
}

describe("following", () => {
  it("waits for the rest of a line", async () => {
    const path = folderWith({ "app.log": line(0) + line(1).slice(0, 20) })("app.log");
    const { hasSeen } = follow(path);
    await hasSeen(1);
    appendFileSync(path, line(1).slice(20));
    await hasSeen(2);
  });

  it("reads every file of several rotations between two looks, compressed or already deleted", async () => {
    const path = folderWith({ "app.log": line(0) })("app.log");
    const { hasSeen } = follow(path);
    const rotate = (n) => {
      appendFileSync(path, line(n));
      writeFileSync(`${rotatedPath(path, START + n)}.gz`, gzipSync(readFileSync(path)));
      rmSync(path);
    };
    await hasSeen(1);
    for (const n of [1, 2, 3]) rotate(n);
    appendFileSync(path, line(4));
    await hasSeen(5);
    for (const n of [5, 6]) rotate(n);
    rmSync(`${rotatedPath(path, START + 5)}.gz`);
    appendFileSync(path, line(7));
    await hasSeen(8);
  });

  it("stays with a renamed file until its writer has moved", async () => {
    const path = folderWith({ "app.log": line(0) });
    const { hasSeen } = follow(path("app.log"));
    await hasSeen(1);
    renameSync(path("app.log"), path("old"));
    writeFileSync(path("app.log"), "");
    for (const n of [1, 2]) {
      appendFileSync(path("old"), line(n));
      await hasSeen(n + 1);
    }
    appendFileSync(path("app.log"), line(3));
    await hasSeen(4);
  });

  it.for(["create", "copytruncate"])("survives logrotate with %s", async (mode, context) => {
    const logrotate = needProgram(context, "logrotate");
    const path = folderWith({ "app.log": line(0) });
    const own = folderWith();
    writeFileSync(own("conf"), `${path("app.log")} {\nrotate 9\ncompress\n${mode}\n}\n`, { mode: 0o600 });
    const { hasSeen } = follow(path());
    for (const n of [1, 5]) {
      await hasSeen(n);
      for (const unseen of [n, n + 1]) {
        appendFileSync(path("app.log"), line(unseen));
        execFileSync(logrotate, ["--force", "--state", own("state"), own("conf")]);
      }
      appendFileSync(path("app.log"), lines(n + 2, n + 3));
    }
    await hasSeen(9);
  });

  it("starts again in a file that was overwritten, and waits for one that is not back yet", async () => {
    const path = folderWith({ "app.log.2": line(0), "app.log.1": "" })("app.log");
    const { hasSeen } = follow(path);
    await hasSeen(1);
    writeFileSync(path, line(1));
    await hasSeen(2);
    for (const n of [2, 4]) {
      writeFileSync(path, lines(n, n + 1));
      await hasSeen(n + 2);
    }
  });

  it("merges files and a stream, is not held up by a quiet one, and ends on its signal", async () => {
    const path = folderWith({ "a.log": lines(0, 2), "b.log": line(1), "quiet.log": "" });
    const stream = new PassThrough();
    const { hasSeen, stop } = follow([path(), stream]);
    await hasSeen(3);
    appendFileSync(path("b.log"), line(3));
    await hasSeen(4);
    stream.write(line(4));
    await hasSeen(5);
    await stop();
    expect(stream.destroyed).toBe(true);
  });

  it("does not wait for a log that has no file at all", async () => {
    const { problems } = await search(folderWith()("typo.log"), { follow: true });
    expect(problems).toEqual(["typo.log: no such file or directory"]);
  });
});
