import { configure, getLogger } from "@spanlog/core";
import { afterEach, expect, test, vi } from "vitest";
import { settingsFromEnv } from "../src/settings/env.ts";
import { parseSettings } from "../src/settings/parse.ts";

function read(own, common) {
  vi.stubEnv("SPANLOG_LEVEL", own);
  vi.stubEnv("LOG_LEVEL", common);
  return settingsFromEnv();
}

afterEach(() => vi.unstubAllEnvs());

test.each([
  [undefined, undefined, {}],
  ["", " ", {}],
  ["debug", "error", { level: "debug" }],
  [undefined, "WARNING", { level: "warning" }],
  ["a=debug", undefined, { levels: { a: "debug" } }],
  ["a=debug", "warn", { level: "warn", levels: { a: "debug" } }],
  ['"info, a.* = ERR; b=off,"', undefined, { level: "info", levels: { "a.*": "err", b: "off" } }],
])("SPANLOG_LEVEL=%j LOG_LEVEL=%j", (own, common, expected) => {
  expect(read(own, common)).toStrictEqual(expected);
});

test("the result configures loggers", () => {
  configure({ sinks: [{ write() {} }], ...read("info,shop.db=debug,shop.cache=off") });
  expect(getLogger("shop.db.pool").enabled("debug")).toBe(true);
  expect(getLogger("shop").enabled("debug")).toBe(false);
  expect(getLogger("shop.cache").enabled("fatal")).toBe(false);
});

test("a wrong rule warns once and the others hold", () => {
  const troubles = [];
  configure({ onError: (error) => troubles.push(error.message) });
  read("loud,a=debug", "warn");
  expect(read("loud,a=debug", "warn")).toStrictEqual({ level: "warn", levels: { a: "debug" } });
  expect(troubles).toEqual([expect.stringContaining('"loud" in SPANLOG_LEVEL was ignored')]);
});

test.each([
  [
    undefined,
    "20",
    {},
    '"20" in LOG_LEVEL was ignored: 20 is debug in pino, but here it is the severity error4, which drops errors; write debug',
  ],
  [undefined, "30", {}, "30 is info in pino, but here it is no level; write info"],
  [undefined, "7", {}, "7 is another level in syslog and winston"],
  ["a=20", undefined, { levels: { a: "20" } }, 'check "a=20" in SPANLOG_LEVEL: 20 is debug in pino'],
])("another logger's number warns: SPANLOG_LEVEL=%j LOG_LEVEL=%j", (own, common, expected, warning) => {
  const troubles = [];
  configure({ onError: (error) => troubles.push(error.message) });
  expect(read(own, common)).toStrictEqual(expected);
  expect(troubles).toEqual([expect.stringContaining(warning)]);
});

test("so it does in the levels file, while a severity of a standard level does not", () => {
  const troubles = [];
  configure({ onError: (error) => troubles.push(error.message) });
  expect(read("17", "13")).toStrictEqual({ level: "17" });
  parseSettings('{ "level": 17, "levels": { "a": 20, "b": "10" } }');
  expect(troubles).toEqual([20, 10].map((level) => expect.stringContaining(`check the levels file: ${level} is`)));
  expect(() => parseSettings('{ "level": 30 }')).toThrow("30");
});
