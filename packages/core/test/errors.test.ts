import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import { getLogger, memorySink } from "../src/index.ts";
import { setUp } from "./support.ts";

class PaymentError extends Error {
  code = "DECLINED";
}

it("makes the main error exception.*, however it is passed", () => {
  const { log, records } = setUp();
  const error = new PaymentError("declined");
  log.error("failed", { error });
  log.error("failed", { err: error });
  log.error("failed", error);
  log.error(error);
  const attributes = {
    "exception.type": "PaymentError",
    "exception.message": "declined",
    "exception.stacktrace": error.stack,
    error: { code: "DECLINED" },
  };
  expect(records.map((record) => record.attributes)).toEqual(Array(4).fill(attributes));
});

it("puts causes and aggregate members in the stack trace", () => {
  const error = new AggregateError([new RangeError("first"), "second"], "both", { cause: new TypeError("root") });
  expect(setUp().logged({ error })["exception.stacktrace"]).toMatch(
    /both[\s\S]*\[0\] RangeError: first[\s\S]*\[1\] second\nCaused by: TypeError: root/,
  );
});

it("makes any other error a map, from any realm", () => {
  const foreign = runInNewContext("Object.assign(new RangeError('far', { cause: 'why' }), { code: 7 })");
  expect(setUp().logged({ foreign })).toEqual({
    foreign: { type: "RangeError", message: "far", stack: foreign.stack, cause: "why", code: 7 },
  });
});

it("lets an error choose its own properties, and keeps the stack of one that has toJSON", () => {
  const { logged } = setUp();
  const choosy = Object.assign(new Error("a"), { request: "huge", toLogValue: () => ({ status: 502 }) });
  expect(logged({ error: choosy })).toMatchObject({ "exception.message": "a", error: { status: 502 } });
  const withJson = Object.assign(new Error("b"), { toJSON: () => "flat" });
  expect(logged({ error: withJson })["exception.stacktrace"]).toBe(withJson.stack);
});

it("keeps whatever else was thrown under `error`", () => {
  const { log, records } = setUp();
  log.error("failed", "a string");
  log.error("failed", { error: { status: 500 } });
  expect(records.map((record) => record.attributes)).toEqual([{ error: "a string" }, { error: { status: 500 } }]);
});

it("keeps the frames and causes of an error whose message passes the limit", () => {
  const error = new Error("x".repeat(1e6), { cause: new TypeError("root") });
  const stack = setUp().logged({ error })["exception.stacktrace"];
  expect(stack.replace(/x{100,}/, "x")).toMatch(/^Error: x…\[truncated\]\n {4}at .*Caused by: TypeError: root/s);
});

// Searching these whole for frames would take hours.
it.each(["\n", "a@", "bob@host:1:2\n"])("keeps only the frames of a stack whose old message repeats %j", (text) => {
  const error = new Error("new");
  error.stack = `Error: ${text.repeat(2e6)}\n    at run (app.js:1:2)`;
  expect(setUp().logged({ error })["exception.stacktrace"]).toBe("Error: new\n    at run (app.js:1:2)");
});

it("adds a heading to the stack of Firefox and Safari", () => {
  const error = Object.assign(new Error("boom"), { stack: "run@https://a.test/app.js:1:2\n" });
  expect(setUp().logged({ error })["exception.stacktrace"]).toBe("Error: boom\nrun@https://a.test/app.js:1:2");
});

it("keeps both errors of a call that passes two", () => {
  const { log, records } = setUp();
  log.error(new Error("first"), new Error("second"));
  expect(records[0]).toMatchObject({
    message: "first",
    attributes: { "exception.message": "first", error: { message: "second" } },
  });
});

const failure = (message, properties, options) => Object.assign(new Error(message, options), properties);
const hiddenProperty = (error, key, value) => Object.defineProperty(error, key, { value });
const count = (value, text) => JSON.stringify(value).split(text).length - 1;

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

describe("inner errors", () => {
  it("keep their properties at any depth, and their stacks only in the stack trace", () => {
    const member = failure("one", { code: "E_ONE" }, { cause: failure("root", { code: "E_ROOT" }) });
    const attributes = setUp().logged(new Error("outer", { cause: new AggregateError([member, 7], "many") }));
    expect(attributes.error).toEqual({
      cause: {
        type: "AggregateError",
        message: "many",
        errors: [
          { type: "Error", message: "one", code: "E_ONE", cause: { type: "Error", message: "root", code: "E_ROOT" } },
          7,
        ],
      },
    });
    expect(count(attributes, "Error: root")).toBe(1);
  });

  it("are found in a map, and under a property that is not enumerable", () => {
    const inner = new TypeError("inner");
    const error = hiddenProperty(failure("invalid", { errors: { email: "is taken" } }), "originalError", inner);
    hiddenProperty(error, "internal", "not for logs");
    expect(setUp().logged(error).error).toEqual({
      errors: { email: "is taken" },
      originalError: { type: "TypeError", message: "inner", stack: inner.stack },
    });
  });

  it("are found in an array that is not enumerable", () => {
    const error = hiddenProperty(new Error("all failed"), "attempts", [failure("one", { code: "E_ONE" })]);
    expect(setUp().logged(error).error).toMatchObject({ attempts: [{ code: "E_ONE" }] });
  });

  it("are not the methods that VError names after them", () => {
    const attributes = setUp().logged(failure("a", { jse_cause: new Error("b"), cause() {}, errors() {} }));
    expect(Object.keys(attributes.error)).toEqual(["jse_cause"]);
    expect(attributes["exception.stacktrace"]).not.toContain("Caused by");
  });

  it("are both kept when a disposal fails during another failure", () => {
    const attributes = setUp().logged(new SuppressedError(failure("close", { code: "EIO" }), "work", "both"));
    expect(attributes.error).toEqual({ error: { type: "Error", message: "close", code: "EIO" }, suppressed: "work" });
    expect(attributes["exception.stacktrace"]).toMatch(/\[error\] Error: close\n.*\[suppressed\] work$/s);
  });

  it("have one stack when they are under two keys, or a library has added it to its own", () => {
    const inner = new Error("inner");
    expect(count(setUp().logged(failure("a", { parent: inner, original: inner })), "Error: inner")).toBe(1);
    const outer = new Error("outer", { cause: inner });
    outer.stack += `\nCaused by: ${inner.stack}`;
    expect(count(setUp().logged(outer), "Error: inner")).toBe(1);
  });

  it.each([undefined, () => ({ gone: revoked() })])("are kept beside a revoked proxy, with toJSON %s", (toJSON) => {
    const { error } = setUp().logged(failure("a", { gone: revoked(), parent: failure("b", { code: 7 }), toJSON }));
    expect(error).toMatchObject({ gone: "[unreadable]", parent: { code: 7 } });
  });

  it("leave the other properties beside a raw response", () => {
    expect(setUp().logged(failure("a", { code: "E_HTTP", raw: new Response() })).error).toEqual({
      code: "E_HTTP",
      raw: "[Response 200]",
    });
  });

  it("keep what their class gives through getters", () => {
    class Refusal extends Error {
      get status() {
        return 403;
      }
    }
    expect(setUp().logged(new Refusal("no")).error).toEqual({ status: 403 });
  });
});

describe("an error that passes through three scopes", () => {
  const nest = ([first, ...rest], error) =>
    first.scope("step", async () => (rest.length > 0 ? nest(rest, error) : Promise.reject(error)));
  const stacks = (records) =>
    records.filter(({ level }) => level === "error").map(({ attributes }) => "exception.stacktrace" in attributes);

  it("has its stack written once each time that it is thrown", async () => {
    const { log, records } = setUp();
    const error = new PaymentError("declined");
    await log.scope("worker", async () => {
      for (let round = 0; round < 2; round++) await nest([log, log.child("a"), log], error).catch(() => {});
    });
    expect(stacks(records)).toEqual([true, false, false, true, false, false]);
    expect(records.at(-2).attributes).toMatchObject({ "exception.message": "declined", error: { code: "DECLINED" } });
  });

  it("has the stacks of its inner errors written once too", async () => {
    const { log, records } = setUp();
    await nest([log, log, log], failure("outer", { parent: failure("inner", { code: "23505" }) })).catch(() => {});
    expect([count(records, "Error: inner"), count(records, "23505")]).toEqual([1, 3]);
  });

  it.each([
    ["a level", { levels: { inner: "off" } }],
    ["a filter", { filters: [(record) => record.logger !== "inner" && record] }],
    ["its own sinks", { loggers: { inner: { sinks: [memorySink()], inheritSinks: false } } }],
  ])("has it written by the next scope if %s kept the first record from the sink", async (_name, options) => {
    const { log, records } = setUp(options);
    await nest([log, log, getLogger("inner")], new Error("no")).catch(() => {});
    expect(stacks(records)).toEqual([true, false]);
  });
});
