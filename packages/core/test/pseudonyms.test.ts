import { createHmac } from "node:crypto";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { configure, defineEvent, double } from "../src/index.ts";
import { setUp } from "./support.ts";

const HIDDEN = "[redacted]";
const secret = "0123456789abcdef0123456789abcdef";
const digest = (text, key = secret) => createHmac("sha256", key).update(text).digest("hex");
const pseudonym = (text, key) => `hmac:${digest("spanlog key id", key).slice(0, 8)}:${digest(text, key).slice(0, 32)}`;
const hashing = (hash, redact, options) => setUp({ redact: { hash: { secret, ...hash }, ...redact }, ...options });

describe("redact.hash", () => {
  it("replaces chosen keys and paths", () => {
    const { logged } = hashing({ keys: ["email"], paths: ["users.id"] });
    expect(logged({ billingEmail: "änn@a.test", users: [{ id: 17, plan: "gold" }], id: 17 })).toEqual({
      billingEmail: pseudonym("änn@a.test"),
      users: [{ id: pseudonym("17"), plan: "gold" }],
      id: 17,
    });
  });

  it("gives one value one pseudonym, whatever its type and the other rules", () => {
    const { logged } = hashing({ keys: ["id"] }, { strict: true, patterns: [/17/] });
    const id = [17, "17", 17n, double(17), { toJSON: () => "17" }];
    expect(logged({ id }).id).toEqual(Array(5).fill(pseudonym("17")));
  });

  it("keeps a map's shape, booleans and null", () => {
    const user = { born: new Date(0), photo: Uint8Array.of(1), verified: true, phone: null };
    expect(hashing({ keys: ["user"] }).logged({ user }).user).toEqual({
      born: pseudonym("1970-01-01T00:00:00.000Z"),
      photo: pseudonym("AQ=="),
      verified: true,
      phone: null,
    });
  });

  it("never hashes twice: not a bound value, a filter's copy or another key's pseudonym", () => {
    const filters = [(record) => ({ ...record, attributes: { ...record.attributes, copy: { ...record.attributes } } })];
    const { log, records } = hashing({ keys: ["email"] }, {}, { filters });
    const bound = log.with({ email: "ann" });
    configure({ redact: { hash: { keys: ["email"], secret: secret.repeat(2) } } });
    bound.info("a");
    expect(records[0].attributes).toEqual({ email: pseudonym("ann"), copy: { email: pseudonym("ann") } });
  });

  it.each([true, false])("never hashes a credential, with defaults: %s", (defaults) => {
    const { logged } = hashing({ keys: ["user", /token/] }, { defaults });
    expect(logged({ token: "t", user: { password: "p", db: "postgres://app:pw@db" } })).toEqual({
      token: HIDDEN,
      user: { password: HIDDEN, db: pseudonym("postgres://app:[redacted]@db") },
    });
  });

  it("gives a private key no pseudonym", () => {
    const user = `-----BEGIN PRIVATE KEY-----\n${"A".repeat(64)}\n-----END PRIVATE KEY-----`;
    expect(hashing({ keys: ["user"] }).logged({ user })).toEqual({ user: HIDDEN });
  });

  it("hashes a whole value or none of it", () => {
    const { logged } = hashing({ keys: ["email"] }, {}, { limits: { recordBytes: 60, stringBytes: 100 } });
    expect(logged({ email: "a".repeat(100) }).email).toBe(pseudonym("a".repeat(100)));
    expect(logged({ email: "a".repeat(101) }).email).toBe("[truncated]");
  });

  it("keeps the value out of URLs and of an error's text", () => {
    const error = Object.assign(new Error("ann@a.test is taken"), { email: "ann@a.test" });
    const attributes = hashing({ keys: ["email"] }).logged({ url: "/?email=ann@a.test", error });
    expect(attributes.error).toEqual({ email: pseudonym("ann@a.test") });
    expect(JSON.stringify(attributes)).not.toContain("ann@");
    expect(JSON.stringify(hashing({ paths: ["error.message"] }).logged(new Error("ann@a.test")))).not.toContain("ann@");
  });

  it("is refused on a runtime that cannot compute it", () => {
    const spy = vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    onTestFinished(() => spy.mockRestore());
    expect(() => hashing({ keys: ["email"] })).toThrow("redact.hash.secret needs node:crypto");
  });

  it("is no fault in an event's field", () => {
    const { log, warnings } = hashing({ keys: ["userId"] });
    log.emit(defineEvent("seen", { fields: { userId: "int" } }), { userId: 17 });
    expect(warnings).toEqual([]);
  });

  it.each([
    [{ keys: ["a"], secret: "x".repeat(31) }, "redact.hash.secret must be a string of at least 32 characters"],
    [{ keys: ["a"], secret: undefined }, "redact.hash.secret must be a string of at least 32 characters"],
    [{ secret }, "redact.hash must be given keys or paths; got an object"],
    [secret, 'redact.hash must be an object; got "[redacted]"'],
  ])("refuses %j, without quoting a secret", (hash, message) => {
    expect(() => configure({ redact: { hash } })).toThrow(new TypeError(`spanlog: ${message}`));
  });
});
