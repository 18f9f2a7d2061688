import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { configure, getLogger, listLoggers, lockConfiguration, memorySink, setLevel } from "@spanlog/core";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { routing } from "../../core/src/config/routing.ts";
import { folderWith } from "../../search/test/support/logs.ts";
import { watchSettings } from "../src/index.ts";

const CLEAN = '{\n  "level": "warn",\n  "levels": {\n    "shop.db": "debug",\n    "café": "off"\n  }\n}\n';
const withLevel = (level) => JSON.stringify({ levels: { "shop.db": level } });
const levelOf = (name) => getLogger(name) && listLoggers().find((logger) => logger.name === name).level;
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });
const becomes = (level) => eventually(() => expect(levelOf("shop.db")).toBe(level));

let errors = [];
let sink = memorySink();
beforeEach(() => {
  routing.locked = false;
  errors = [];
  sink = memorySink();
  configure({ sinks: [sink], onError: (error) => errors.push(error.message) });
});

function watch(path) {
  const watcher = watchSettings(path, { intervalMs: 10 });
  onTestFinished(watcher.close);
  return watcher;
}

function watchContent(content) {
  const path = folderWith({ "log.json": content })("log.json");
  return { path, ...watch(path) };
}

describe("a settings file", () => {
  it.each([
    ["nothing unusual", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16 and CRLF", Buffer.from(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(CLEAN, "utf16le").swap16()],
    ["comments", `// "level": "off"\n${CLEAN.replace(":", '/* , "a" \n */:')} // end`],
    ["trailing commas", CLEAN.replace('"off"', '"off",').replace("  }", "  },")],
    ["other spellings", CLEAN.replace("warn", "WARNING").replace('"debug"', "5").replace("é", "\\u00e9")],
  ])("with %s holds from the start", (_name, content) => {
    watchContent(content);
    expect(["", "shop.db.pool", "café"].map(levelOf)).toEqual(["warn", "debug", "off"]);
    expect(errors).toEqual([]);
  });

  it.each([
    [CLEAN.replace('"debug",', '"debug"'), ':5: expected a comma or }, but found "café"'],
    [CLEAN.replace("debug", "loud").replaceAll("\n", "\r\n"), ":4: expected all, trace, debug, info"],
    [CLEAN.replace('"warn"', "warn"), ":2: expected all, trace, debug, info"],
    [CLEAN.replace("levels", "levls"), ':3: expected "level", "levels" or "rules", but found "levls"'],
    [CLEAN.replace("café", "shop.db"), ':5: expected each key once, but found "shop.db"'],
    [CLEAN.slice(0, -2), ":6: expected a comma or }, but found the end of the file"],
    [`${CLEAN}}`, ":8: expected nothing after the last }"],
    [Buffer.from(CLEAN, "latin1"), ':5: "caf\ufffd" is not UTF-8'],
    ["", ":1: expected {, but found the end of the file"],
    [" ".repeat(300_000), ": it is larger than 256 KiB"],
  ])("that is broken (%#) keeps the last good levels and names the line", async (content, fault) => {
    const { path } = watchContent(withLevel("error"));
    writeFileSync(`${path}.new`, content);
    renameSync(`${path}.new`, path);
    await eventually(() => expect(errors).toEqual([expect.stringContaining(path + fault)]));
    expect(["", "shop.db"].map(levelOf)).toEqual(["info", "error"]);
    writeFileSync(path, withLevel("trace"));
    await becomes("trace");
  });

  it("changes what is logged when it is written in place, renamed over, or deleted and made again", async () => {
    const { path } = watchContent("{}");
    const log = getLogger("shop.db");
    log.debug("before");
    writeFileSync(path, withLevel("debug"));
    await becomes("debug");
    log.debug("after");
    expect(sink.records.map((record) => record.message)).toEqual(["after"]);
    writeFileSync(`${path}.swp`, withLevel("error"));
    renameSync(`${path}.swp`, path);
    await becomes("error");
    rmSync(path);
    await eventually(() => expect(errors.at(-1)).toContain(`${path}: no such file`));
    expect(levelOf("shop.db")).toBe("error");
    writeFileSync(path, "{}");
    await becomes("info");
  });

  it("is followed through the symlinks that Kubernetes swaps, and may appear late", async () => {
    const path = folderWith();
    symlinkSync("..data/log.json", path("log.json"));
    watch(path("log.json"));
    expect(errors).toEqual([expect.stringContaining("no such file")]);
    for (const level of ["debug", "error"]) {
      mkdirSync(path(level));
      writeFileSync(path(`${level}/log.json`), withLevel(level));
      symlinkSync(level, path("..data_tmp"));
      renameSync(path("..data_tmp"), path("..data"));
      await becomes(level);
    }
    expect(errors).toHaveLength(1);
  });

  it("stands between configure and setLevel, until it is closed", () => {
    const first = watchContent(withLevel("debug"));
    const second = watchContent(withLevel("trace"));
    configure({ sinks: [sink], levels: { "shop.db": "warn" } });
    const seen = [() => setLevel("shop.db", "off"), () => setLevel("shop.db", undefined), second.close, first.close];
    expect(seen.map((step) => step() ?? levelOf("shop.db"))).toEqual(["off", "trace", "debug", "warn"]);
  });

  it("goes on after the lock, but cannot be added behind it", async () => {
    const { path } = watchContent("{}");
    lockConfiguration();
    watchContent('{ "level": "off" }');
    writeFileSync(path, withLevel("debug"));
    await becomes("debug");
    expect(levelOf("")).toBe("info");
    expect(errors[0]).toContain("watchSettings was ignored");
  });

  it("needs a path", () => {
    expect(() => watchSettings(undefined)).toThrow("path must be a file's path; got undefined");
    expect(() => watchSettings("a.json", { intervalMs: 0 })).toThrow("intervalMs must be a number above 0");
  });
});
