import { writeFileSync } from "node:fs";
import { annotate, getLogger, keepTraces, withAttributes } from "@spanlog/core";
import { viewOf } from "@spanlog/core/internal";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { setUp } from "../../core/test/support.ts";
import { folderWith } from "../../search/test/support/logs.ts";
import { levelsHandler, watchSettings } from "../src/index.ts";
import { serve, TOKEN } from "./support/levels.ts";

const inMs = (ms) => new Date(Date.now() + ms).toISOString();
const rule = (more) => ({ where: { "tenant.id": "acme" }, level: "debug", until: inMs(60_000), ...more });
const isCheap = (log) => !viewOf(log).route.mayLog(5);
const eventually = (check) => vi.waitFor(check, { timeout: 10_000, interval: 5 });

function watch(...rules) {
  const path = folderWith({ "log.json": JSON.stringify({ rules }, null, 1) })("log.json");
  const watcher = watchSettings(path, { intervalMs: 10 });
  onTestFinished(watcher.close);
  return { path, ...watcher };
}

describe("a rule in the settings file", () => {
  it("finds its attribute wherever it was given, and runs no other tenant's lazy arguments", () => {
    const { log, messages, records } = setUp();
    watch(rule());
    const lazy = vi.fn();
    for (const id of ["acme", "other"]) {
      withAttributes({ tenant: { id } }, () => log.debug("ambient"));
      log.with({ "tenant.id": id }).debug("bound");
      log.debug("own", { tenant: { id } });
      log.scope("job", () => [annotate({ tenant: { id } }), log.debug("annotated")], { level: "trace" });
    }
    withAttributes({ "tenant.id": "acme" }, () => log.with({ "tenant.id": "other" }).debug(lazy));
    log.trace(lazy, { "tenant.id": "acme" });
    log.debug(lazy, new Proxy({}, { getOwnPropertyDescriptor: () => JSON.parse("{") }));
    expect(messages()).toEqual(["ambient", "bound", "own", "annotated"]);
    expect(records[0].attributes["spanlog.debug_rule"]).toBe("tenant.id=acme");
    expect(lazy).not.toHaveBeenCalled();
  });

  it("needs all its values, keeps to its logger, and goes past sampling", () => {
    const { log, messages } = setUp({ filters: [keepTraces({ ratio: 0 })] });
    watch(rule({ where: { user: 7, beta: true }, logger: "test" }));
    log.scope("job", () => {
      log.child("db").info("kept", { user: 7, beta: true });
      log.info("one value", { user: 7 });
      getLogger("other").debug("other logger", { user: 7, beta: true });
    });
    expect(messages()).toEqual(["kept"]);
  });

  it("ends at its time, when it is taken out, or with the watcher, and then costs nothing", async () => {
    const { log } = setUp();
    const { path, close } = watch(rule({ until: inMs(400) }), rule({ until: inMs(-1000) }));
    const rewrite = async (rules) => {
      writeFileSync(path, JSON.stringify({ rules }));
      await eventually(() => expect(isCheap(log)).toBe(rules.length === 0));
    };
    expect(isCheap(log)).toBe(false);
    await eventually(() => expect(isCheap(log)).toBe(true));
    for (const rules of [[rule()], [], [rule({ until: "2999-01-01T00:00+01:00" })]]) await rewrite(rules);
    close();
    expect(isCheap(log)).toBe(true);
  });

  it.each([
    [{ until: undefined }, ':8: expected "until" in this rule'],
    [{ until: "10m" }, ":8: expected a time with its zone"],
    [{ until: "2999-01-01T10:00" }, ":8: expected a time with its zone"],
    [{ until: "2999-02-30T10:00Z" }, ":8: expected a time with its zone"],
    [{ where: {} }, 'expected "where" with an attribute'],
    [{ where: { tenant: { id: 1 } } }, ":5: expected a string, a number or a boolean"],
    [{ level: "off" }, ":7: expected the level to log from"],
    [{ for: "10m" }, ':9: expected "where", "level", "until" or "logger"'],
  ])("is refused with %j", (wrong, fault) => {
    const { log, warnings } = setUp();
    watch(rule(wrong));
    expect([warnings, isCheap(log)]).toEqual([[expect.stringContaining(fault)], true]);
  });
});

describe("a rule over HTTP", () => {
  async function client() {
    const origin = await serve(levelsHandler({ token: TOKEN }));
    return async (method, query) => {
      const response = await fetch(`${origin}/?${query}`, { method, headers: { authorization: `Bearer ${TOKEN}` } });
      return { status: response.status, ...(await response.json()) };
    };
  }

  it("is set, listed, replaced, taken away and expires, and changes no logger's level", async () => {
    const { log } = setUp();
    const call = await client();
    const acme = log.with({ tenant: { id: "a=b" } });
    await call("POST", "where=tenant.id=a=b&level=trace&for=1h");
    const { rules } = await call("POST", "where=tenant.id=a=b&level=debug&for=10m");
    const until = expect.toSatisfy((time) => Math.abs(Date.parse(time) - Date.now() - 600_000) < 30_000);
    expect(rules).toEqual([{ where: ["tenant.id=a=b"], level: "debug", logger: "", until, from: "handler" }]);
    expect([acme.enabled("trace"), acme.enabled("debug"), log.enabled("debug")]).toEqual([false, true, false]);
    expect((await call("DELETE", "where=tenant.id=a=b")).rules).toEqual([]);
    expect((await call("POST", "where=a=1&level=debug&for=200ms")).rules).toHaveLength(1);
    await eventually(() => expect(isCheap(log)).toBe(true));
  });

  it.each([
    ["where=a=1&level=debug", "must expire"],
    ["where=a=1&level=off&for=1m", "the level to log from"],
    ["where=a&level=debug&for=1m", "each where"],
    ["where=&level=debug&for=1m", "each where"],
    ["where=a!=1&level=debug&for=1m", "each where"],
    ["where=a=1&where=a=2&level=debug&for=1m", "each where"],
  ])("is refused for %s", async (query, why) => {
    const { log } = setUp();
    expect(await (await client())("POST", query)).toEqual({ status: 400, error: expect.stringContaining(why) });
    expect(isCheap(log)).toBe(true);
  });
});
