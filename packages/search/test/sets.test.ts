import { existsSync, readdirSync, readlinkSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { searchLogs } from "../src/index.ts";
import { folderWith, line, lines, range, search } from "./support/logs.ts";

const OWN = {
  "app.2026-03-01T12-00-00.000+0300.log.gz": gzipSync(line(1)),
  "app.2026-03-01T10-00-00.000Z.log": line(2),
  "app.2026-03-01T10-00-00.000Z.log.gz": gzipSync(line(2)).subarray(0, 20),
  "app.log": line(3),
};
const NUMBERED = { "app.log.10.gz": gzipSync(line(1)), "app.log.2": line(2), "app.log.2.gz": "", "app.log": line(3) };
const DATED = { "app.log-20260228.gz": gzipSync(line(1)), "app.log-20260301": line(2), "app.log": line(3) };

describe.each([
  ["fileSink", OWN],
  ["logrotate", NUMBERED],
  ["logrotate with dateext", DATED],
])("the files that %s rotated", (_name, files) => {
  it("are read in order, each once, by the live file, the folder or a shell's glob", async () => {
    const path = folderWith(files);
    for (const sources of [path("app.log"), path(), readdirSync(path()).map((name) => path(name))]) {
      expect(await search(sources)).toMatchObject({ numbers: [1, 2, 3], problems: [] });
    }
  });

  it("can be read one at a time, or without the live one", async () => {
    const path = folderWith(files);
    const [oldest, newer] = Object.keys(files);
    expect((await search(path("app.log"), { rotated: false })).numbers).toEqual([3]);
    expect((await search(path(newer))).numbers).toEqual([2]);
    expect((await search([path(newer), path(oldest)])).numbers).toEqual([1, 2]);
    rmSync(path("app.log"));
    expect(await search(path("app.log"))).toMatchObject({ numbers: [1, 2], problems: [] });
  });
});

describe("a search", () => {
  it("merges several services by time, and names the other files in the folder", async () => {
    const third = (rest) => lines(...range(0, 6000).filter((n) => n % 3 === rest));
    const path = folderWith({
      "a.log": third(1),
      "b.jsonl.gz": gzipSync(third(0)),
      c: third(2),
      "x.png": "?",
      ".a.log": "?",
    });
    const { numbers, found, problems } = await search(path());
    expect(numbers).toEqual(range(0, 6000));
    expect(found.slice(0, 3).map((record) => record.source)).toEqual(["b", "a", "c"]);
    expect(problems).toEqual([expect.stringMatching(/: not read: .a.log, x.png; name a file to read it$/)]);
  });

  it("reads a file that was gzipped by hand before its successor, and a linked one once", async () => {
    const path = folderWith({ "app.log.gz": gzipSync(line(1)), "app.log": line(2) });
    symlinkSync("app.log", path("current.log"));
    expect((await search(path())).numbers).toEqual([1, 2]);
  });

  it("filters", async () => {
    const path = folderWith({
      "a.log": range(0, 9)
        .map((n) => line(n, { attributes: { ms: n * 100 } }))
        .join(""),
    });
    expect((await search(path(), { where: ["ms>250"], until: "2026-03-01T10:00:05Z" })).numbers).toEqual([3, 4, 5]);
  });

  it("is not misled by a rotation while it runs", async () => {
    const path = folderWith({ "app.log.2": line(1), "app.log.1": line(2), "app.log": line(3) });
    const messages = [];
    for await (const { message } of searchLogs(path("app.log"))) {
      if (messages.push(message) > 1) continue;
      renameSync(path("app.log.1"), path("app.log.2"));
      renameSync(path("app.log"), path("app.log.1"));
      writeFileSync(path("app.log"), "");
    }
    expect(messages).toEqual(["1", "2", "3"]);
  });

  it.skipIf(!existsSync("/proc/self/fd")).each([false, true])(
    "closes all when left early (follow: %s)",
    async (follow) => {
      const path = folderWith({
        "a.log.1.gz": gzipSync(lines(...range(0, 9000))),
        "a.log": line(9000),
        "b.log": line(5),
      });
      const stream = new PassThrough();
      stream.write(line(7));
      const target = (fd) => existsSync(`/proc/self/fd/${fd}`) && readlinkSync(`/proc/self/fd/${fd}`);
      const open = () => readdirSync("/proc/self/fd").filter((fd) => String(target(fd)).startsWith(path()));
      const records = searchLogs([path(), stream], { follow });
      await records.next();
      expect(open()).toHaveLength(follow ? 3 : 1);
      await records.return();
      expect(open()).toEqual([]);
      expect(stream.destroyed).toBe(true);
    },
  );

  it("goes on past a missing file or an empty folder only if told where to report it", async () => {
    const path = folderWith({ "a.log": line(1) });
    await expect(searchLogs(path("b.log")).next()).rejects.toThrow(/^spanlog: \S+b.log: no such file or directory$/);
    expect(await search([path("b.log"), path("a.log"), folderWith()()])).toMatchObject({
      numbers: [1],
      problems: [expect.stringContaining("the folder holds no log files"), "b.log: no such file or directory"],
    });
  });

  it("refuses wrong options before it is iterated", () => {
    expect(() => searchLogs("a.log", { levl: "warn" })).toThrow('got "levl"');
    expect(() => searchLogs("a.log", { where: "ms>1" })).toThrow("where must be an array");
    expect(() => searchLogs("a.log", { since: "soon" })).toThrow('since "soon"');
    expect(() => searchLogs([7])).toThrow("sources[0] must be a path, a stream or { journal }; got 7");
  });
});
