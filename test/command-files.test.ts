import { expect, test } from "vitest";
import { cri, docker } from "../packages/search/test/support/wrappers.ts";
import { folderWith, line, range, shell, spanlog } from "./support/command.ts";

test.each([
  ["access.log", 2],
  ["access.log app.log", 2],
  [".", 0],
  [". --level error", 2],
  ["app.log --level error", 1],
])("beside a format that is not read, search %s ends with %i", async (args, code) => {
  const access = '10.0.0.1 - - [01/Mar/2026:10:15:31 +0000] "GET / HTTP/1.1" 200 5\n';
  const cwd = folderWith({ "access.log": access.repeat(50), "app.log": line(1) })();
  const stderr = code === 1 ? "" : "spanlog: access.log: no records were read: it is a web server's access log\n";
  expect(await spanlog(["search", ...args.split(" ")], { cwd })).toMatchObject({ code, stderr });
});

test("a note leaves the exit code alone", async () => {
  const cwd = folderWith({ "app.log": line(1), "x.png": "" })();
  const stderr = "spanlog: .: not read: x.png; name a file to read it\n";
  expect(await spanlog(["search", ".", "--level=error"], { cwd })).toMatchObject({ code: 1, stderr });
});

test.each([cri, docker])("pretty joins a runtime's pieces, and shows its other text unwrapped", async (wrap) => {
  const text = "x".repeat(20_000);
  const input = Buffer.concat([...wrap("starting\n"), ...wrap(line(1, { message: text }))]);
  expect(await spanlog(["pretty"], { input })).toMatchObject({
    stdout: `starting\n10:00:01.000 INFO  ${text}\n`,
    stderr: "",
  });
});

test("pretty leaves an object that console.log spread over lines as it is", async () => {
  const input = "{\n  port: 3000,\n  db: {\n\thost: 'a'\n  }\n}\n";
  expect(await spanlog(["pretty"], { input })).toMatchObject({ stdout: input, stderr: "" });
});

test("a folder of more small logs than there are descriptors is merged", async () => {
  const cwd = folderWith(Object.fromEntries(range(0, 1000).map((n) => [`worker-${n}.log`, line(n)])))();
  expect(await shell("ulimit -n 100; spanlog search . --count", { cwd })).toMatchObject({
    stdout: "1000\n",
    stderr: "",
  });
});
