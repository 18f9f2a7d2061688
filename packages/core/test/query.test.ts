import { afterEach, describe, expect, it, vi } from "vitest";
import { compileQuery, parseDuration } from "../src/filters/query.ts";

const TIME = Date.parse("2026-03-01T10:15:30Z");
const record = {
  time: TIME,
  level: "warn",
  severity: 13,
  logger: "shop.db.pool",
  message: "Slow Query",
  traceId: "4bf92f3577b34da6a3ce929d0e0e4736",
  event: "db.slow",
  tags: ["billing", "sensitive"],
  attributes: {
    ms: 300,
    id: "17",
    ok: false,
    none: null,
    big: "9007199254740993",
    "http.route": "/Orders/:id",
    user: { plan: "gold", "a.b": { c: 1 }, roles: ["admin"] },
  },
};
const matches = (query) => compileQuery(query)(record);

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

describe("a query", () => {
  it.each([
    [{ level: "warn" }, { level: "error" }],
    [{ level: "WARNING" }, { level: "14" }],
    [{ logger: "shop.db" }, { logger: "shop.d" }],
    [{ logger: "*.db" }, { logger: "*.cache" }],
    [{ trace: "4BF92F35" }, { trace: "bf92" }],
    [{ since: "2026-03-01T10:15:30Z" }, { since: "2026-03-01T10:15:30.001Z" }],
    [{ until: "2026-03-01 11:15:30 +01:00" }, { until: "2026-03-01T11:15:29+0100" }],
    [{ since: new Date(TIME) }, { since: TIME + 1 }],
    [{ text: "slow q" }, { text: "fast" }],
    [{ text: "ADMIN" }, { text: "billing" }],
    [{ text: "roles" }, { text: "attributes" }],
    [{ tag: ["billing", "sensitive"] }, { tag: ["billing", "raw"] }],
    [{ has: ["none", "user.a.b.c"] }, { has: ["user.name"] }],
    [{ has: ["http.route"] }, { has: ["constructor"] }],
    [
      { level: "warn", text: "slow" },
      { level: "warn", text: "fast" },
    ],
  ])("matches %j but not %j", (hit, miss) => {
    expect([matches(hit), matches(miss)]).toEqual([true, false]);
  });

  it.each([
    ["ms>250", "ms>1000"],
    ["ms >= 300", "ms<300"],
    ["ms<=3e2", 'ms="300"'],
    ['id="17"', "id=17"],
    ["id!=17", "id>1"],
    ["ok=false", "ok=0"],
    ["none==null", "missing=null"],
    ["user.plan!=free", "missing!=free"],
    ["user.plan>free", "user.plan>silver"],
    ["http.route~/orders", "http.route=/orders/:id"],
    ["user.roles.0=admin", "user.roles=admin"],
    ["big=9007199254740993", "big=9007199254740992"],
  ])("holds %s but not %s", (hit, miss) => {
    expect([matches({ where: [hit] }), matches({ where: [miss] })]).toEqual([true, false]);
  });

  it("counts an age back from now", () => {
    vi.useFakeTimers({ now: TIME + 90_000 });
    expect(["1m30s", "89s"].map((since) => matches({ since }))).toEqual([true, false]);
    expect(["1.5h", "250ms", "5", "5 m", ""].map(parseDuration)).toEqual([5.4e6, 250, undefined, undefined, undefined]);
  });

  it("reads a day, like a time without a zone, as local", () => {
    vi.stubEnv("TZ", "Pacific/Kiritimati");
    expect(["2026-03-02", "2026-03-02 00:16"].map((since) => matches({ since }))).toEqual([true, false]);
  });

  it.each([
    [{ level: "loud" }, 'level "loud"'],
    [{ since: "01/02/2026" }, 'since "01/02/2026"'],
    [{ since: "2026-02-30" }, 'since "2026-02-30"'],
    [{ until: "2026-03-01 soon" }, "neither an age"],
    [{ trace: "xyz" }, "not a trace id"],
    [{ where: ["ms"] }, "not a comparison"],
    [{ where: ["ms=>5"] }, "not a comparison"],
  ])("refuses %j", (query, message) => {
    expect(() => compileQuery(query)).toThrow(message);
  });
});
