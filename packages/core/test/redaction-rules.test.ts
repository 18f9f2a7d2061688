import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { setUp } from "./support.ts";

const HIDDEN = "[redacted]";
const logged = (redact, attributes) => setUp({ redact }).logged(attributes);

describe("paths", () => {
  it.each([
    ['req.headers["x-id"]', (v) => ({ req: { headers: { "x-id": v, other: "kept" } } })],
    ["req[ 'x-id' ].a", (v) => ({ req: { "x-id": { a: v } } })],
    ['["a.b"]["c]\\"d"]', (v) => ({ "a.b": { 'c]"d': v } })],
    ["users[*].email", (v) => ({ users: [{ email: v }, { email: v }], email: "kept" })],
    ["cards[1].pan", (v) => ({ cards: [{ pan: "kept" }, { pan: v }] })],
    ["cards.pan", (v) => ({ cards: [[{ pan: v }]] })],
    ["cards[0]", (v) => ({ cards: [v, "kept"] })],
    ["[*].ssn", (v) => ({ person: { ssn: v }, "a.b": { ssn: v }, ssn: "kept", a: { b: { ssn: "kept" } } })],
    ["user.email", (v) => ({ "user.email": v, "user.email.work": v, user: { email: v, emails: "kept" } })],
    ["x-*-id", (v) => ({ "x-patient-id": v, "x-patient": "kept" })],
  ])("%s", (path, attributes) => {
    const { logged, warnings } = setUp({ redact: { paths: [path] } });
    expect(logged(attributes(true))).toEqual(attributes(HIDDEN));
    expect(warnings).toEqual([]);
  });

  it.each(["err", "error"])("reach the main error as %s, whichever key it has", (name) => {
    const error = Object.assign(new Error("a"), { card: "4000" });
    for (const key of ["err", "error"]) {
      expect(logged({ paths: [`${name}.card`] }, { [key]: error }).error).toEqual({ card: HIDDEN });
    }
  });

  it.each([
    { paths: ["error.cause.message", "other.cause.message"] },
    { paths: ["*.cause"] },
    { paths: ["exception.message", "other"] },
    { keys: ["message"] },
    { strict: true, allow: ["error"] },
  ])("reach a cause's text in every stack: %j", (redact) => {
    const error = () => new Error("outer", { cause: new Error("private") });
    const attributes = logged(redact, { error: error(), other: error() });
    expect(JSON.stringify(attributes)).not.toContain("private");
    expect(attributes["exception.stacktrace"]).toContain("redaction-rules.test.ts");
  });

  it.each([
    ["error.cause.card", { card: "private" }],
    ["exception.message", "private"],
  ])("reach a cause that is no error: %s", (path, cause) => {
    expect(JSON.stringify(logged({ paths: [path] }, new Error("a", { cause }))["exception.stacktrace"])).not.toContain(
      "private",
    );
  });

  it("reach the main error's type", () => {
    expect(logged({ paths: ["exception.type"] }, new Error("a"))["exception.type"]).toBe(HIDDEN);
  });

  it("hide the stacks of inner errors with that of the main one", () => {
    const error = Object.assign(new Error("a"), { parent: new Error("b") });
    expect(JSON.stringify(logged({ paths: ["exception.stacktrace"] }, error))).not.toContain("test.ts");
  });
});

describe("a rule that can have no effect", () => {
  const secret = "s".repeat(32);

  it.each([
    [{ allow: ["route"] }, "allow has no effect: it needs strict; except frees a key"],
    [{ strict: true, allow: ["user.token"] }, "allow user.token has no effect: it is always hidden"],
    [{ strict: true, allow: ["user.plan"], paths: ["user"] }, "allow user.plan has no effect: it is always hidden"],
    [{ paths: ['a["b'] }, 'paths a["b has no effect: it is not a path'],
    [{ strict: true, allow: ["credentials.user"] }, "allow credentials.user has no effect: it is always hidden"],
    [{ hash: { paths: ["token.sub"], secret } }, "hash.paths token.sub has no effect: it is always hidden"],
    [{ hash: { keys: [], secret } }, "hash has no effect: it has no keys or paths"],
    [{ keys: ["users[*].email"] }, "keys users[*].email is read as one key: * works only in paths"],
    [{ except: ["*Token"] }, "except *Token is read as one key: * works only in paths"],
    [{ paths: ["."] }, "paths . has no effect: it is not a path"],
    [{ defaults: false, except: ["a"] }, "except has no effect: no key is hidden"],
    [{ keys: ["ssn"], except: ["SSN"] }, "keys ssn has no effect: except frees it"],
    [{ hash: { keys: ["apiKey"], secret } }, "hash.keys apiKey has no effect: it is always hidden"],
    [{ keys: ["ssn"], hash: { paths: ["a.ssn"], secret } }, "hash.paths a.ssn has no effect: it is always hidden"],
  ])("says so, and logging goes on: %j", (redact, warning) => {
    const { logged, warnings } = setUp({ redact });
    expect(warnings).toEqual([`spanlog: redact.${warning}`]);
    expect(logged({ a: 1 })).toEqual({ a: 1 });
  });

  it.each(["api.key", "token.count"])("is not %s, which some record can show", (path) => {
    expect(setUp({ redact: { strict: true, allow: [path] } }).warnings).toEqual([]);
  });

  it("is not one that except has freed", () => {
    expect(setUp({ redact: { strict: true, allow: ["pageToken"], except: ["pageToken"] } }).warnings).toEqual([]);
  });
});

it.each(["signingKey", "cvv", "cardCvc", "passwordhash", "secretvalue"])("hides %s", (key) => {
  expect(logged({}, { [key]: "text" })).toEqual({ [key]: HIDDEN });
});

it("hides all that the main error carries if its key is listed", () => {
  expect(logged({ keys: ["error"] }, Object.assign(new Error("a"), { card: "4000" })).error).toBe(HIDDEN);
});

describe("useful data", () => {
  it("stays under a credential's name if it cannot be one", () => {
    const kept = { hasPassword: true, password: null, timeToFirstToken: 120, costPerToken: 0.1 };
    const alike = { authorizationAmount: 12.5, secretArn: "arn:x", tokenAddress: "0xabc", tokenUrl: "https://a.test" };
    expect(logged({}, { ...kept, ...alike, token: new Error("expired"), pwd: 1234, otp: 1n })).toEqual({
      ...kept,
      ...alike,
      token: expect.objectContaining({ message: "expired" }),
      pwd: HIDDEN,
      otp: HIDDEN,
    });
  });

  it("is hidden whatever it is under a key that the application lists", () => {
    expect(logged({ keys: ["diabetic"] }, { diabetic: true })).toEqual({ diabetic: HIDDEN });
  });

  it("is freed by except: whole keys in any spelling, in text too", () => {
    const redact = { keys: [/^card/], except: ["nextPageToken", "token", /Brand$/, "key"] };
    const freed = { next_page_token: "a", token: "b", cardBrand: "c", url: "/?nextPageToken=d&key=e" };
    expect(logged(redact, { ...freed, accessToken: "f", cardNumber: "g" })).toEqual({
      ...freed,
      accessToken: HIDDEN,
      cardNumber: HIDDEN,
    });
  });
});

it("misses and hides wrongly only the key names that the manual counts", () => {
  const [, secrets, harmless] = readFileSync(`${import.meta.dirname}/fixtures/key-names.txt`, "utf8")
    .split(/^\[\w+\]$/m)
    .map((section) => section.trim().split(/\s+/));
  const { logged } = setUp();
  const isHidden = (key) => logged({ [key]: "text" })[key] === HIDDEN;
  expect([secrets.length, harmless.length]).toEqual([45, 308]);
  expect(secrets.filter((key) => !isHidden(key))).toEqual(["MFA", "auth", "dpopKey", "signature"]);
  expect(harmless.filter(isHidden)).toHaveLength(29);
});
