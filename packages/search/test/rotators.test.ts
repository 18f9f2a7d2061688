import { appendFileSync, mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import OBSERVED from "./fixtures/rotators.json" with { type: "json" };
import { folderWith, line, lines, range, search, startSearch } from "./support/logs.ts";

const CONTAINER = `${"ab12".repeat(16)}-json.log`;
/** As their manuals or sources name them. Oldest first, like the fixture. */
const DOCUMENTED = {
  Kubernetes: "0.log.20260301-101530.gz 0.log.20260301-101531.gz 0.log.20260301-101532 0.log",
  Docker: `${CONTAINER}.2.gz ${CONTAINER}.1 ${CONTAINER}`,
  "logrotate, dateformat -%Y-%m-%d": "app.log-2026-02-28.gz app.log-2026-03-01 app.log",
  "logrotate, hourly": "app.log-2026030109 app.log-2026030110 app.log",
  "logrotate, dateformat -%s": "app.log-1772360130 app.log-1772360131 app.log",
  "logrotate, dateformat .%d-%m-%Y": "app.log.28-02-2026 app.log.01-03-2026 app.log",
  "logrotate, extension .log": "app.2.log.gz app.1.log app.log",
  "logrotate, extension and dateext": "app-20260228.log.gz app-20260301.log app.log",
  "bunyan, and logrotate with start 0": "app.log.1 app.log.0 app.log",
  "pm2-logrotate": "app__2026-02-28_00-00-00.log.gz app__2026-03-01_00-00-00.log app.log",
  "Python's TimedRotatingFileHandler": "app.log.2026-03-01_09 app.log.2026-03-01_10 app.log",
};

const filled = (names) =>
  folderWith(
    Object.fromEntries(
      names.map((name, n) => [name, (name.endsWith(".gz") ? gzipSync : String)(lines(2 * n, 2 * n + 1))]),
    ),
  );

it.each(Object.entries({ ...OBSERVED, ...DOCUMENTED }))(
  "the files of %s are read in order, each once",
  async (_, list) => {
    const names = list.split(" ");
    const path = filled(names);
    const live = list.includes("app") ? "app.log" : names.at(-1);
    for (const sources of [path(live), path(), readdirSync(path()).map((name) => path(name))]) {
      expect(await search(sources)).toMatchObject({ numbers: range(0, 2 * names.length), problems: [] });
    }
  },
);

describe("names that only look rotated", () => {
  it.each([
    ["web.log", "web1.log"],
    ["web.1.log", "web.2.log"],
    ["web-out-0.log", "web-out-1.log"],
    ["0.log", "1.log"],
    ["web-2026-03-01T10-00-00.log", "web-2026-03-01T10-00-01.log"],
  ])("%s and %s, written side by side, merge by time", async (first, second) => {
    const path = folderWith({ [first]: lines(0, 2, 4), [second]: lines(1, 3, 5) });
    expect((await search(path())).numbers).toEqual(range(0, 6));
    expect((await search(path(first))).numbers).toEqual([0, 2, 4]);
  });
});

describe("numbered files that are not taken for a named log's", () => {
  // winston has deleted the first six, and begun again at app.log after a restart.
  const files = { "app7.log": line(1), "app8.log": line(2), "app.log": line(3) };

  it("are named in a note", async () => {
    expect(await search(folderWith(files)("app.log"))).toMatchObject({
      numbers: [3],
      problems: ["app.log: not read, as they may be another writer's: app7.log, app8.log; name them to read them"],
    });
  });

  it("unless they are read anyway", async () => {
    const path = folderWith(files);
    for (const sources of [[path(), path("app.log")], Object.keys(files).map((name) => path(name))]) {
      expect(await search(sources)).toMatchObject({ numbers: [1, 2, 3], problems: [] });
    }
  });
});

describe("what a folder holds that is not read", () => {
  it("is named in one note, apart from what is named itself", async () => {
    const path = folderWith({ [CONTAINER]: line(1), hostname: "web", "config.v2.json": "{}", "x.csv": line(2) });
    for (const name of ["mounts", "worker"]) mkdirSync(path(name));
    writeFileSync(path("worker/app.log"), line(3));
    const problems = [];
    const { found } = await search([path(), path(), path("x.csv"), path("worker")], {
      onProblem: (problem) => problems.push(problem),
    });
    expect(found.map(({ source }) => source)).toEqual(["ab12ab12ab12", "x.csv", "app"]);
    const message = `${path()}: not read: config.v2.json, hostname, mounts/; name a subfolder or a file to read it`;
    expect(problems).toEqual([{ file: path(), kind: "note", message }]);
  });

  it("includes a rotated file in another compression, even if only its log is named", async () => {
    const path = folderWith({ "app.log": line(1), "app.log.1.zst": "?" });
    for (const sources of [path(), path("app.log"), [path(), path("app.log")]]) {
      expect(await search(sources)).toMatchObject({
        numbers: [1],
        problems: [expect.stringMatching(/^app.log.1.zst: no rec/)],
      });
    }
  });
});

it("a pod's file bears its container's name, and a line that a rotation cut is joined", async () => {
  const folder = folderWith()("shop_web-5d4f_0b9d7c1e-0000-4000-8000-000000000000/server");
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/0.log.20260301-101532`, `2026-03-01T10:15:31Z stdout P ${line(1).slice(0, 20)}\n`);
  writeFileSync(`${folder}/0.log`, `2026-03-01T10:15:31Z stdout F ${line(1).slice(20)}`);
  expect(await search(folder)).toMatchObject({ found: [{ source: "server", message: "1" }], problems: [] });
});

it("a link to the newest file is not read twice", async () => {
  const path = filled(["app-2026-02-28.log", "app-2026-03-01.log"]);
  symlinkSync("app-2026-03-01.log", path("app.log"));
  for (const source of [path(), path("app.log")]) expect((await search(source)).numbers).toEqual(range(0, 4));
});

it("a link into another folder, as in /var/log/containers, brings the rotated files that are there", async () => {
  const pod = filled(["0.log.20260301-101530.gz", "0.log.20260301-101531", "0.log"]);
  const path = folderWith();
  symlinkSync(pod("0.log"), path("web.log"));
  for (const sources of [path(), path("web.log"), [path(), pod()]]) {
    const { numbers, found, problems } = await search(sources);
    expect([numbers, found[0].source, problems]).toEqual([range(0, 6), "web", []]);
  }
  expect((await search(path("web.log"), { rotated: false })).numbers).toEqual([4, 5]);
});

describe("following goes on", () => {
  const hasSeen = (result, count) =>
    vi.waitFor(() => expect(result.numbers).toEqual(range(0, count)), { timeout: 10_000 });

  it.each([
    ["app-2026-02-28.log", "app-2026-03-01.log", "app.log"],
    ["app.1.log", "app.2.log", "app.log"],
    ["app.log", "app1.log", "app.log"],
    ["0.log", "1.log", ""],
  ])("from %s into a new %s", async (first, second, named) => {
    const path = folderWith({ [first]: line(0) });
    const result = startSearch(path(named), { follow: true });
    await hasSeen(result, 1);
    appendFileSync(path(first), line(1));
    writeFileSync(path(second), line(2));
    await hasSeen(result, 3);
    appendFileSync(path(second), line(3));
    await hasSeen(result, 4);
  });

  it.each(["app.log-20260301", "app1.log", "app.1.log"])("without reading again what became %s", async (name) => {
    const path = folderWith({ "app.log": line(0) });
    const result = startSearch(path(), { follow: true });
    await hasSeen(result, 1);
    renameSync(path("app.log"), path(name));
    // Each new log that is seen shows that the folder was looked at again.
    writeFileSync(path("b.log"), line(1));
    await hasSeen(result, 2);
    writeFileSync(path("app.log"), line(2));
    writeFileSync(path("c.log"), line(3));
    await hasSeen(result, 4);
  });
});
