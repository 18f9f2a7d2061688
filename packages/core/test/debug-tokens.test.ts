import { createHmac } from "node:crypto";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { acceptDebugTokens, getLogger, keepTraces, sampleTraces } from "../src/index.ts";
import { createPseudonymiser, makeToken, signersOf, viewOf } from "../src/internal.ts";
import { setUp } from "./support.ts";

const SECRET = "s".repeat(32);
const OLD_SECRET = "o".repeat(32);
const traceparent = `00-${"1".padStart(32, "0")}-00f067aa0ba902b7-01`;
const tokenOf = (secret = SECRET, ms = 60_000) => makeToken(signersOf("secret", secret)[0], Date.now() + ms);

function service(options, configuration) {
  const made = setUp(configuration);
  onTestFinished(acceptDebugTokens({ secret: SECRET, ...options }));
  const handle = (baggage, work = () => made.log.debug("detail")) =>
    made.log.scope("job", work, { carrier: { traceparent, baggage }, logStart: false });
  return { ...made, handle };
}

it.each([keepTraces, sampleTraces])("turns debug on past %o, for that unit alone, and marks its records", (filter) => {
  const { log, handle, records } = service({}, { filters: [filter({ ratio: 0 })], levels: { quiet: "off" } });
  const { token, id } = tokenOf();
  handle(`a=1, spanlog.debug = ${token};p=1,b=2`, () => {
    log.debug("detail");
    log.trace("too low");
    getLogger("quiet").debug("turned off");
    handle("a=1");
  });
  expect(records.map(({ message, attributes }) => [message, attributes["spanlog.debug_id"]])).toEqual([
    ["detail", id],
    ["job finished", id],
  ]);
});

it("takes a token of any of its secrets, in the form that other releases make", () => {
  const { handle, messages } = service({ secret: `${SECRET}, ${OLD_SECRET}` });
  const claims = `v1.${Math.round(Date.now() / 1000) + 60}.0123456789ab`;
  handle(`spanlog.debug=${claims}.${createHmac("sha256", OLD_SECRET).update(claims).digest("hex").slice(32)}`);
  expect(messages()).toEqual(["detail", "job finished"]);
});

describe("a token that is not valid", () => {
  const { token } = tokenOf();
  const claims = token.slice(0, -33);
  it.each([
    ["not signed", tokenOf(OLD_SECRET).token],
    ["not signed", token.replace(/\.\d/, ".9")],
    ["not signed", `${claims}.${createPseudonymiser("secret", SECRET)(claims).slice(-32)}`],
    ["expired", tokenOf(SECRET, -2000).token],
    ["malformed", `${token}0`],
    ["malformed", ""],
    ["too long", `${token},a=${"x".repeat(9000)}`],
  ])("changes nothing, and warns once: %s (%#)", (why, text) => {
    const { handle, messages, warnings } = service();
    for (let n = 0; n < 50; n++) handle(`spanlog.debug=${text}`);
    expect(new Set(messages())).toEqual(new Set(["job finished"]));
    expect(warnings).toEqual([expect.stringContaining(why)]);
    expect(warnings[0]).not.toContain("v1.");
  });
});

it("caps the records of each token over all its requests, and says so once", () => {
  const { handle, messages, warnings } = service({ maxRecords: 3 });
  const [first, second] = [tokenOf(), tokenOf()];
  for (let n = 0; n < 4; n++) handle(`spanlog.debug=${first.token}`);
  expect(messages().filter((message) => message === "detail")).toHaveLength(2);
  expect(warnings).toEqual([expect.stringContaining(`${first.id} has had its 3 records`)]);
  handle(`spanlog.debug=${second.token}`);
  expect(messages().at(-2)).toBe("detail");
});

it("ends when the token expires, even inside a request", () => {
  const { log, handle, messages } = service();
  handle(`spanlog.debug=${tokenOf().token}`, () => {
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 62_000);
    log.debug("late");
    clock.mockRestore();
  });
  expect(messages()).toEqual(["job finished"]);
});

it("masks the token wherever it is logged", () => {
  const { logged } = setUp();
  const { token } = tokenOf();
  const baggage = `a=1,spanlog.debug=${token},b=2`;
  const given = { headers: { baggage }, raw: [`baggage: spanlog.debug=${token}`], "baggage.spanlog.debug": token };
  const attributes = logged({ ...given, error: new Error(`sent ${JSON.stringify({ baggage })}`) });
  expect(JSON.stringify(attributes)).not.toContain(token.slice(-32));
  expect(attributes.headers.baggage).toBe("a=1,spanlog.debug=[redacted],b=2");
});

it("leaves a debug call at its first check while no tokened request runs", async () => {
  const { log, handle } = service();
  const looksCloser = () => viewOf(log).route.mayLog(5);
  handle(`spanlog.debug=${tokenOf().token}`, () => expect(looksCloser()).toBe(true));
  await vi.waitFor(() => expect(looksCloser()).toBe(false), 5000);
  handle(`spanlog.debug=${tokenOf(OLD_SECRET).token}`, () => expect(looksCloser()).toBe(false));
});

it("refuses a missing or short secret, without quoting it", () => {
  expect(() => acceptDebugTokens()).toThrow("SPANLOG_DEBUG_SECRET must be a string of at least 32 characters");
  expect(() => acceptDebugTokens({ secret: [SECRET, "hunter2"] })).toThrow(/^(?!.*hunter2).*secret must be/);
});
