import { configure, getLogger, lockConfiguration, memorySink, setLevel } from "@spanlog/core";
import express from "express";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { routing } from "../../core/src/config/routing.ts";
import { levelsHandler } from "../src/index.ts";
import { serve, TOKEN } from "./support/levels.ts";

const log = getLogger("shop.db");
const eventually = (check) => vi.waitFor(check, { timeout: 20_000 });

beforeEach(() => {
  routing.locked = false;
  configure({ sinks: [memorySink()] });
});

async function client(handler = levelsHandler({ token: TOKEN })) {
  const origin = await serve(handler);
  return async (method, target = "", headers = { authorization: `Bearer ${TOKEN}` }) => {
    const response = await fetch(origin + target, { method, headers });
    const text = await response.text();
    return { status: response.status, text, ...(text.startsWith("{") && JSON.parse(text)) };
  };
}

describe("levelsHandler", () => {
  it("lists levels, sets them by name or glob, and takes them away", async () => {
    const call = await client();
    const row = (name, level, overridden = false) => ({ name, level, enabled: true, overridden });
    expect((await call("GET")).loggers).toEqual([row("", "info"), row("shop", "info"), row("shop.db", "info")]);
    expect((await call("POST", "?logger=shop&level=DEBUG")).loggers.slice(1)).toEqual([
      row("shop", "debug", true),
      row("shop.db", "debug"),
    ]);
    expect(log.enabled("debug")).toBe(true);
    await call("DELETE", "?logger=shop");
    expect(log.enabled("debug")).toBe(false);
    expect((await call("POST", "?logger=*.db&level=off")).loggers.slice(2)).toEqual([
      row("shop.db", "off"),
      row("*.db", "off", true),
    ]);
  });

  it("brings back the level from before a limited change, even after several", async () => {
    const call = await client();
    setLevel("shop.db", "error");
    const { loggers } = await call("POST", "?logger=shop.db&level=trace&for=1h");
    expect(Math.round((Date.parse(loggers[2].until) - Date.now()) / 600_000)).toBe(6);
    expect((await call("POST", "?logger=shop.db&level=debug&for=50ms")).loggers[2].level).toBe("debug");
    await eventually(() => expect([log.enabled("warn"), log.enabled("error")]).toEqual([false, true]));
  });

  it("leaves a level alone that the application set during a limited change", async () => {
    const handler = levelsHandler({ token: TOKEN });
    const call = await client((request, response) => {
      handler(request, response);
      setLevel("shop.db", "trace");
    });
    await call("POST", "?logger=shop.db&level=debug&for=10ms");
    const other = await client();
    await other("POST", "?logger=later&level=off&for=20ms");
    await eventually(() => expect(getLogger("later").enabled("info")).toBe(true));
    expect(log.enabled("trace")).toBe(true);
  });

  it.each([{}, { authorization: "Bearer " }, { authorization: `Bearer ${TOKEN}x` }, { accept: "text/html" }])(
    "shows and changes nothing for %j",
    async (headers) => {
      const call = await client();
      for (const method of ["GET", "POST", "DELETE"]) {
        const { status, text } = await call(method, `?level=off&token=${TOKEN}`, headers);
        expect(status).toBe(401);
        expect(text).not.toMatch(new RegExp(`shop|${TOKEN}`));
      }
      expect(log.enabled("info")).toBe(true);
    },
  );

  it.each([
    ["POST", "?logger=shop", 400, "give the level in the query"],
    ["POST", "?level=loud", 400, 'got "loud"'],
    ["POST", "?loger=shop&level=off", 400, '"loger" is not one of'],
    ["POST", "?level=off&for=10", 400, 'got "10"'],
    ["POST", "?level=off&for=8d", 400, "up to 7d"],
    ["POST", `?level=off&logger=${"a".repeat(257)}`, 400, "longer than 256"],
    ["PUT", "?level=off", 405, "use GET"],
  ])("refuses request %# and says why", async (method, target, status, error) => {
    expect(await (await client())(method, target)).toMatchObject({ status, error: expect.stringContaining(error) });
    expect(log.enabled("info")).toBe(true);
  });

  it("holds a bounded number of levels", async () => {
    for (let n = 0; n < 1000; n++) setLevel(`n${n}`, "off");
    expect((await (await client())("POST", "?logger=shop&level=off")).status).toBe(409);
  });

  it("works at any path of an Express application", async () => {
    const app = express()
      .use(express.json())
      .use("/admin/levels", levelsHandler({ token: `${TOKEN}\n` }));
    expect((await (await client(app))("POST", "/admin/levels?level=trace")).status).toBe(200);
    expect(log.enabled("trace")).toBe(true);
  });

  it("changes a locked configuration only if it was made before the lock", async () => {
    const early = await client();
    lockConfiguration();
    const late = await client();
    expect((await late("POST", "?level=off")).status).toBe(409);
    expect((await early("POST", "?level=debug")).status).toBe(200);
    expect([log.enabled("debug"), routing.locked]).toEqual([true, true]);
  });

  it("cannot be made without a good token, and does not show a bad one", () => {
    expect(() => levelsHandler({ token: undefined })).toThrow("token must be 16 or more");
    expect(() => levelsHandler({ token: "hunter2" })).toThrow(/got a string of 7 characters$/);
  });
});
