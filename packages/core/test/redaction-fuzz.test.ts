import * as fc from "fast-check";
import { expect, it } from "vitest";
import { AttributeSnapshot } from "../src/values/attributes.ts";
import { enter, parsePath } from "../src/values/paths.ts";
import { Policy } from "../src/values/policy.ts";

/** What the searches look for, and so what could make one of them start again and again. */
const PIECES = [
  ..."=:;&?#@/\\\"'`{}[](),.-*% \n0aA",
  ...["://", "password", "password=", '"token":', "token: ", "Bearer ", "Cookie: ", "\r\n", "\n    at ", "key", '\\"'],
  ...["-----BEGIN PRIVATE KEY-----", "-----END", "A".repeat(19), "Failed query: ", "\nparams: ", "Key (", ")=("],
  ...["invalid input ", "Duplicate entry '", ") is ", "insert into ", "where a = ", "update ", "[redacted]"],
  ...['"secret":{', "token: {", 'value "', 'Token "', "Basic ", '="a', "a Key="],
];
const pieces = (maxLength) => fc.array(fc.constantFrom(...PIECES), { maxLength }).map((list) => list.join(""));
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 1, numRuns });

const LENGTH = 256 * 1024;
/** At this length the slowest linear search takes a tenth of the cap, and a quadratic one many times the cap. */
const MAX_CPU_MS = 2000;

function cpuMs(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

it("masks and parses hostile text in linear time", { timeout: 120_000 }, async () => {
  const policy = new Policy();
  const random = await sample(fc.tuple(pieces(3), pieces(4)), 150);
  for (const [start, unit] of [...PIECES.map((piece) => ["password=", piece]), ...random]) {
    const text = start + unit.repeat(LENGTH / (unit.length || 1));
    const ms = cpuMs(() => [policy.mask(text, true), parsePath(text)]);
    expect(ms, JSON.stringify([start, unit])).toBeLessThan(MAX_CPU_MS);
  }
});

it("follows wildcards through hostile keys in linear time", () => {
  const policy = new Policy({ paths: ["*.*.*.*.*.*.x", "a*a*a*a*a*a*b"] });
  const keys = ["0.".repeat(127), "a".repeat(255)];
  const attributes = Array.from({ length: 20 }).reduce((inner) => ({ [keys[0]]: inner, [keys[1]]: 1 }), {});
  expect(cpuMs(() => new AttributeSnapshot(policy).add(attributes))).toBeLessThan(MAX_CPU_MS);
});

it("finds a password whatever stands before it", async () => {
  const policy = new Policy();
  for (const noise of await sample(pieces(8), 3000)) {
    expect(policy.mask(`${noise}\n\npassword=hunter2 `, true)).not.toContain("hunter2");
  }
});

it("matches any key that a path quotes", async () => {
  const key = fc.string({ minLength: 1 }).filter((text) => !text.includes("."));
  for (const keys of await sample(fc.array(key, { minLength: 1, maxLength: 4 }), 500)) {
    const path = keys.map((text) => `[${JSON.stringify(text)}]`).join("");
    expect(parsePath(path)).toEqual(keys);
    expect(keys.reduce(enter, new Policy({ paths: [path] }).top)).toContain("hide");
  }
});
