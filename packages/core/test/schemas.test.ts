import * as fc from "fast-check";
import { expect, it } from "vitest";
import { ecsFormat, gcpFormat } from "../src/index.ts";
import { setUp } from "./support.ts";

function lines(write) {
  const { log, records } = setUp();
  write(log);
  const read = (format) => records.map((record) => JSON.parse(format(record)));
  return { ecs: read(ecsFormat()), gcp: read(gcpFormat({ serviceName: "shop" })) };
}

it("puts the main error where each backend looks for it", () => {
  const { ecs, gcp } = lines((log) => log.error("failed", Object.assign(new RangeError("too far"), { code: 14 })));
  const stack = expect.stringMatching(/^RangeError: too far\n +at /);
  expect(ecs).toMatchObject([
    { "error.type": "RangeError", "error.message": "too far", "error.code": "14", "error.stack_trace": stack },
  ]);
  expect(gcp).toMatchObject([{ severity: "ERROR", stack_trace: stack, serviceContext: { service: "shop" } }]);
});

it("keeps an error that is not an Error, as a map like any other", () => {
  const { ecs } = lines((log) => {
    log.error("failed", { error: "timed out" });
    log.error("failed", { error: 5, err: ["a"] });
  });
  expect(ecs.map((line) => [line["error.message"], line.attributes])).toEqual([
    ["timed out", { error: { message: "timed out" } }],
    ["5", { error: { message: "5" }, err: { message: '["a"]' } }],
  ]);
});

it("fills the error's fields from a map, from err, and from the error.type of a request", () => {
  const { ecs, gcp } = lines((log) => {
    log.error("failed", { error: { message: "busy", code: 8 } });
    log.error("failed", { err: "boom" });
    log.error("GET 503", { "error.type": "503" });
  });
  expect(ecs).toMatchObject([
    { "error.message": "busy", "error.code": "8" },
    { "error.message": "boom" },
    { "error.type": "503" },
  ]);
  expect(gcp.map((line) => line.exception_message)).toEqual(["busy", "boom", undefined]);
});

it("leaves among the attributes what has the name of a field and the wrong type", () => {
  const attributes = { "exception.type": { a: 1 }, "code.line.number": 3, "http.request.method": 7 };
  const { ecs, gcp } = lines((log) => log.info("m", attributes));
  expect([ecs[0].attributes, gcp[0].attributes]).toEqual([attributes, attributes]);
});

/** Adds the type of each field to `types`, under its dotted name, which is how Elasticsearch reads a key. */
function addTypes(types, value, path = "") {
  const note = (name, type) => types.set(name, new Set(types.get(name)).add(type));
  if (value === null) return;
  for (const { index } of path.matchAll(/\./g)) note(path.slice(0, index), "object");
  // It makes no difference between a value and an array of such values.
  if (Array.isArray(value)) return value.forEach((item) => void addTypes(types, item, path));
  note(path, typeof value);
  if (typeof value !== "object") return;
  for (const [key, inner] of Object.entries(value)) addTypes(types, inner, `${path}.${key}`);
}

it("gives no field of its own two shapes, whatever is logged under the names that it reads", async () => {
  const keys = `error err exception.type exception.message exception.stacktrace code.file.path code.line.number
    code.function.name http.request.method http.request.id http.response.status_code duration_ms url.scheme url.path
    url.query server.address server.port client.address network.protocol.version user_agent.original`.split(/\s+/);
  const errors = [7, "E", { a: 1 }].map((code) => Object.assign(new Error("e"), { code }));
  const value = fc.constantFrom("text", "", 0, 200, 1.5, Number.NaN, 2n ** 60n, true, null, ["a"], { a: 1 }, ...errors);
  const samples = await fc.sample(fc.record(Object.fromEntries(keys.map((key) => [key, value]))), {
    seed: 1,
    numRuns: 500,
  });
  const written = lines((log) => {
    for (const attributes of samples) log.error("m", attributes);
  });
  for (const format of Object.values(written)) {
    const types = new Map();
    for (const line of format) addTypes(types, line);
    const isOwn = (path) =>
      !path.startsWith(".attributes.") || /^\.attributes\.err(or)?(\.code|\.message)?$/.test(path);
    expect([...types].filter(([path, seen]) => isOwn(path) && seen.size > 1)).toEqual([]);
  }
});

function twoShaped(written) {
  const types = new Map();
  for (const line of written) addTypes(types, line);
  return [...types].filter(([, seen]) => seen.size > 1).map(([path]) => path);
}

it("gives inner errors one shape, whatever was thrown", () => {
  const { ecs, gcp } = lines((log) => {
    const inner = (status) => Object.assign(new Error("inner"), { status, code: status });
    for (const thrown of ["text", 5, inner(404), inner("UNAVAILABLE"), { message: { a: 1 } }]) {
      log.error("m", new Error("outer", { cause: thrown }));
      log.error("m", new Error("outer", { cause: new Error("middle", { cause: thrown }) }));
      log.error("m", new AggregateError([thrown, inner(1)], "all"));
      log.error("m", Object.assign(new Error("both"), { error: thrown, suppressed: thrown }));
    }
  });
  expect([twoShaped(ecs), twoShaped(gcp)]).toEqual([[], []]);
  expect(ecs[0].attributes.error).toEqual({ cause: { message: "text" } });
});

it("puts its own marks beside a field, and not in the place of a map or a number", () => {
  const cycle = { id: 1 };
  cycle.parent = cycle;
  const many = (item) => Array.from({ length: 1002 }, () => item);
  const unreadable = Object.defineProperty({}, "count", { enumerable: true, get: () => undefined.fails });
  const { ecs, gcp } = lines((log) => {
    log.info("m", { node: { parent: { id: 1 } }, ratio: 0.5, box: { count: 1 }, grid: [[1]], password: "p" });
    log.info("m", { node: cycle, ratio: Number.NaN, box: unreadable, grid: [[1, Infinity]] });
    log.info("m", { items: many({ sku: "A" }), ids: many(7) });
  });
  expect([twoShaped(ecs), twoShaped(gcp)]).toEqual([[], []]);
  expect(ecs[0].attributes.password).toBe("[redacted]");
  expect(ecs[1].attributes).toEqual({
    node: { id: 1, "parent#mark": "[circular]" },
    "ratio#mark": "NaN",
    box: { "count#mark": "[unreadable]" },
    grid: [[1, null]],
    "grid#mark": "Infinity",
  });
  expect(ecs[2].attributes).toMatchObject({ ids: many(7).slice(2), "ids#mark": "[truncated: 2 more]" });
});
