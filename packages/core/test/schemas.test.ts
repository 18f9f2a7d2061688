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
    [undefined, { error: { message: "5" }, err: { message: '["a"]' } }],
  ]);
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
  note(path, Array.isArray(value) ? "array" : typeof value);
  if (typeof value !== "object" || Array.isArray(value)) return;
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
