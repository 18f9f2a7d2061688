// The shapes that libraries give their errors. test/corpus has the libraries themselves.
import { Agent } from "node:https";
import { describe, expect, it } from "vitest";
import { setUp } from "./support.ts";

const HIDDEN = "[redacted]";
const failure = (properties, message = "failed") => Object.assign(new Error(message), properties);

/** An error's properties as they are logged, having checked that they are the same under another key. */
function carried(properties, redact) {
  const { error, other } = setUp({ redact }).logged({ error: failure(properties), other: failure(properties) });
  expect(other).toEqual({ ...error, type: "Error", message: "failed", stack: expect.any(String) });
  return error;
}

const QUERY_VALUES = [
  [{ query: "select $1" }, "params"],
  [{ sql: "INSERT INTO t VALUES (?)" }, "parameters"],
  [{ sql: "INSERT INTO t VALUES (?)" }, "fields"],
  [{ query: "merge into t using u on a = $1" }, "parameters"],
  [{ sql: "REPLACE t SELECT ?" }, "parameters"],
  [{ sql: "SET @a := :a" }, "parameters"],
  [{ query: "values ($1)" }, "params"],
  [{ query: "replace into t values (?)" }, "params"],
  [{ text: "select $1" }, "values"],
  [{ validatorKey: "len" }, "instance"],
  [{ validatorKey: "not_unique", origin: "DB" }, "value"],
  [{ errmsg: "duplicate" }, "op"],
  [{ code: 11000 }, "keyValue"],
  [{ code: 11000 }, "insertedDocs"],
];

describe("an error's properties", () => {
  it.each([
    ...QUERY_VALUES,
    [{ name: "AUTH" }, "args"],
    [{ name: "hello" }, "args"],
    [{ cert: "c" }, "key"],
    [{ host: "h" }, "auth"],
    ...["migrate", "acl", "config"].map((name) => [{ name }, "args"]),
    ...["d", "dp", "dq", "p", "q", "qi", "k"].map((part) => [{ kty: "RSA" }, part]),
    ...["value", "stringValue", "originalValue"].map((key) => [{ path: "password" }, key]),
    [{ path: ["user", "password"] }, "input"],
  ])("beside %j, lose %s", (beside, key) => {
    expect(carried({ part: { ...beside, [key]: "s" } })).toEqual({ part: { ...beside, [key]: HIDDEN } });
    const part = { ...beside, [key]: "s" };
    expect(carried({ part }, { except: [key] })).toEqual({ part });
    expect(carried({ part }, { defaults: false })).toEqual({ part });
    expect(setUp().logged({ part })).toEqual({ part });
  });

  it.each([
    { query: "red shoes", params: { page: 2 } },
    { command: { name: "get", args: ["cart"] } },
    { item: { validatorKey: "len", value: "ann" } },
    { job: { status: "failed", config: { retries: 2 } } },
    { path: "age", value: "eleven" },
    { key: "cart:17", op: "read", auth: { user: "ann" }, params: { Key: "a.pdf" } },
  ])("stay in %j", (properties) => {
    expect(carried(properties)).toEqual(properties);
  });

  it.each(QUERY_VALUES)("beside %j, show %s when a query's values are asked for", (beside, key) => {
    expect(carried({ ...beside, [key]: ["s"] }, { except: ["params"] })[key]).toEqual(["s"]);
  });

  it("lose a URL's `key` parameter", () => {
    expect(carried({ config: { params: { key: "s", page: 2 }, searchParams: new URLSearchParams("sig=s") } })).toEqual({
      config: { params: { key: HIDDEN, page: 2 }, searchParams: { sig: HIDDEN } },
    });
  });

  it.each(["query", "qs"])("lose a `key` parameter under %s", (name) => {
    expect(carried({ [name]: { key: "s" } })).toEqual({ [name]: { key: HIDDEN } });
  });

  it("lose a value if what stands beside it cannot be read", () => {
    const part = Object.defineProperty({ params: ["s"] }, "sql", { get: () => null.sql });
    expect(carried({ part })).toEqual({ part: { params: HIDDEN } });
  });

  it("keep the answer that got has", () => {
    const response = { statusCode: 402, body: "expired", requestUrl: "/", request: { partner: "s" } };
    expect(carried({ response })).toEqual({ response: { statusCode: 402, body: "expired" } });
  });

  it("lose a body of bytes that holds a credential, and keep any other", () => {
    const [data, body] = ['{"password":"s"}', '{"page":2}'].map((text) => new TextEncoder().encode(text));
    expect(carried({ data, body })).toEqual({ data: HIDDEN, body });
  });

  it.each([
    "SELECT * FROM t WHERE (t.deleted IS NULL AND t.email = 'ann')",
    "select crypt('ann', salt) from t",
    "CREATE USER app WITH PASSWORD 'ann'",
  ])("lose the strings of %j", (sql) => {
    expect(carried({ sql }).sql).toBe(sql.replace("'ann'", HIDDEN));
    expect(carried({ sql }, { except: ["params"] }).sql).toBe(sql);
  });

  it("name an agent or a client without opening it", () => {
    expect(carried({ agent: new Agent({ key: "s" }), copy: { ...new Agent({ key: "s" }) } })).toEqual({
      agent: "[Agent]",
      copy: "[Object]",
    });
  });

  it("keep a server's answer without the request in it", () => {
    const response = { status: 402, data: "expired", config: { headers: { "x-partner": "s" } } };
    expect(carried({ response })).toEqual({ response: { status: 402, data: "expired" } });
    const cause = { ...response, statusText: "No" };
    expect(carried({ cause })).toEqual({ cause: { status: 402, statusText: "No", data: "expired" } });
  });
});

describe("an error's own toJSON", () => {
  it("masks and leaves out properties, but not its code or its cause", () => {
    const toJSON = () => ({ card: "****", message: "Something went wrong" });
    expect(carried({ card: "4000", iban: "XX00", code: "E_PAY", cause: "why", toJSON })).toEqual({
      card: "****",
      code: "E_PAY",
      cause: "why",
    });
  });

  it("does not cost the inner errors their properties by abridging them", () => {
    const cause = failure({ code: "23505" });
    const toJSON = () => ({ cause: cause.message, errors: [{ message: cause.message }] });
    const { error } = setUp().logged(failure({ cause, errors: [cause], toJSON }));
    expect(error).toMatchObject({ cause: { code: "23505" }, errors: [{ code: "23505" }] });
  });

  it("masks an inner error", () => {
    const toJSON = () => ({ cause: { card: "****" } });
    expect(carried({ cause: failure({ card: "4000" }), toJSON })).toEqual({ cause: { card: "****" } });
  });

  it("masks the message", () => {
    const { log, records } = setUp();
    const error = failure({ toJSON: () => ({ message: "card **** refused" }) }, "card 4000-17 refused");
    log.error(error);
    log.error(`failed: ${error.message}`, error);
    expect(records[0].message).toBe("card **** refused");
    expect(JSON.stringify(records)).not.toContain("4000-17");
  });

  it("shows no property beside a text that it gives", () => {
    expect(carried({ card: "4000", toJSON: () => "card ****" })).toEqual({ json: "card ****" });
  });

  it("shows no property if it throws", () => {
    expect(carried({ card: "4000", toJSON: () => null.card })).toEqual({ json: "[unreadable]" });
  });
});

describe("a hidden value that an error's text repeats", () => {
  const refused = (value) => failure({ path: "password", value }, `\`${value}\` is too short`);

  it.each([
    [{ errors: { password: refused("abc") } }, "password: `abc` is too short", "password: [redacted] is too short"],
    [{ errors: [refused("hunter2")] }, "hunter2 is weak", "[redacted] is weak"],
    [{ issues: [{ path: ["password"], input: 'a"b' }] }, 'got "a\\"b"', "got [redacted]"],
    [{ parent: failure({ sql: "select $1", parameters: [99] }) }, 'value "99" of 99', "value [redacted] of 99"],
    [{ command: { name: "auth", args: ["pw"] } }, "unknown command, with 'pw'", "unknown command, with [redacted]"],
    [{ apiKey: "letters" }, "letters was refused", "[redacted] was refused"],
    [{ card: "4000-17", toJSON: () => ({ card: "****" }) }, "4000-17 was refused", "[redacted] was refused"],
    [{ sql: "CALL add('x')" }, "Incorrect integer value: 'x'", "Incorrect integer value: [redacted]"],
    [{ config: { headers: { "x-api-key": "letters" } } }, "letters was refused", "[redacted] was refused"],
    [{ a: { card: "4000-17" }, toJSON: () => ({ a: { card: "****" } }) }, "4000-17 is bad", "[redacted] is bad"],
    [{ issues: [{ path: ["password"], input: { a: ["b"] } }] }, 'got "b", not "1"', 'got [redacted], not "1"'],
    [{ wide: { ...Array(3000).fill(0) }, errors: [refused("hunter2")] }, "hunter2 is weak", "[redacted] is weak"],
    [{ card: "4000-17", toJSON: () => ({ card: "[REDACTED]" }) }, "4000-17 is bad", "[redacted] is bad"],
    [{ credentials: { kind: "service" } }, "the service is down", "the service is down"],
    [{ apiKey: "was" }, "it was refused", "it was refused"],
  ])("is masked: %#", (properties, message, masked) => {
    const { log, records } = setUp();
    log.error(message, { error: failure(properties, message), other: failure(properties, message) });
    const [{ attributes }] = records;
    expect([records[0].message, attributes["exception.message"], attributes.other.message]).toEqual(
      Array(3).fill(masked),
    );
    for (const stack of [attributes["exception.stacktrace"], attributes.other.stack]) expect(stack).toContain(masked);
  });

  it.each([{ paths: ["err.cause.email"] }, { hash: { paths: ["err.cause.email"], secret: "s".repeat(32) } }])(
    "is masked if a path names it: %j",
    (redact) => {
      const error = new Error("ann@a.test is taken", { cause: failure({ email: "ann@a.test" }) });
      expect(JSON.stringify(setUp({ redact }).logged(error))).not.toContain("ann@");
    },
  );

  it("is shown with a query's other values, on request", () => {
    const message = 'Failed query: select $1\nparams: ann\ninvalid input syntax for type uuid: "ann"';
    const error = failure({ query: "select $1", params: ["ann"] }, message);
    expect(setUp({ redact: { except: ["params"] } }).logged(error)["exception.message"]).toBe(message);
  });
});
