import { IncomingMessage } from "node:http";
import { Socket } from "node:net";
import { Readable } from "node:stream";
import { double, secret } from "spanlog";

const text = (stringValue) => ({ stringValue });
const list = (...values) => ({ arrayValue: { values } });
const map = (key, value) => ({ kvlistValue: { values: [{ key, value }] } });
export const ONE = { intValue: "1" };
const bytes = { bytesValue: Buffer.from([1, 2]) };
const fail = () => {
  throw new Error("no");
};
const request = Object.assign(new IncomingMessage(new Socket()), {
  method: "GET",
  url: "/a?token=t",
  headers: { cookie: "c" },
});

const TABLE = [
  ["a string", "é\n", text("é\n"), "é\n"],
  ["half an emoji", "a\ud83d", text("a\ufffd"), "a\ufffd"],
  ["a boolean", false, { boolValue: false }, false],
  ["zero", 0, { intValue: "0" }, 0],
  ["a negative integer", -(2 ** 53) + 1, { intValue: "-9007199254740991" }, -9007199254740991],
  ["a fraction", 42.5, { doubleValue: 42.5 }, 42.5],
  ["a huge number", 1e21, { doubleValue: 1e21 }, 1e21],
  ["double(2)", double(2), { doubleValue: 2 }, 2],
  ["NaN", Number.NaN, { doubleValue: Number.NaN }, "NaN"],
  ["-Infinity", -Infinity, { doubleValue: -Infinity }, "-Infinity"],
  ["a small bigint", 5n, { intValue: "5" }, 5],
  ["the least int64", -(2n ** 63n), { intValue: "-9223372036854775808" }, "-9223372036854775808"],
  ["2n ** 64n", 2n ** 64n, text("18446744073709551616"), "18446744073709551616"],
  ["null", null, {}, null],
  ["undefined in an array", [undefined, 1], list({}, ONE), [null, 1]],
  ["undefined in a map", { a: undefined, b: 1 }, map("b", ONE), { b: 1 }],
  ["a Buffer", Buffer.from([1, 2]), bytes, "AQI="],
  ["an ArrayBuffer", Uint8Array.of(1, 2).buffer, bytes, "AQI="],
  ["a Set", new Set([1]), list(ONE), [1]],
  ["a typed array", Int32Array.of(1), list(ONE), [1]],
  ["a Map", new Map([[7, 1]]), map("7", ONE), { 7: 1 }],
  ["Headers", new Headers({ Accept: "a" }), map("accept", text("a")), { accept: "a" }],
  [
    "an instance",
    new (class {
      a = 1;
    })(),
    map("a", ONE),
    { a: 1 },
  ],
  ["a key named constructor", { constructor: 1 }, map("constructor", ONE), { constructor: 1 }],
  ["a frozen object", Object.freeze({ a: 1 }), map("a", ONE), { a: 1 }],
  ["toLogValue", { toLogValue: () => 1, toJSON: () => 2 }, ONE, 1],
  ["toJSON", { toJSON: () => [1] }, list(ONE), [1]],
  [
    "a getter that throws",
    Object.defineProperty({}, "a", { get: fail, enumerable: true }),
    map("a", text("[unreadable]")),
    { a: "[unreadable]" },
  ],
  ...[
    ["a Date", new Date(0), "1970-01-01T00:00:00.000Z"],
    ["an invalid Date", new Date(Number.NaN), "Invalid Date"],
    ["a URL", new URL("https://me:pw@x.test/?api_key=k"), "https://me:[redacted]@x.test/?api_key=[redacted]"],
    ["a RegExp", /a+/g, "a+"],
    ["a symbol", Symbol("s"), "s"],
    ["a function", fail, "fail"],
    ["a request", request, "[IncomingMessage GET /a]"],
    ["a response", new Response("x", { status: 404 }), "[Response 404]"],
    ["a stream", Readable.from([]), "[Readable]"],
    ["a secret", secret("s"), "[redacted]"],
    ["a toJSON that throws", { toJSON: fail }, "[unreadable]"],
    ["a proxy that throws", new Proxy({}, { get: fail, ownKeys: fail }), "[unreadable]"],
  ].map(([name, given, shown]) => [name, given, text(shown), shown]),
];

/** Each kind of value, with its OTLP `AnyValue` (`wire`) and what its JSON line parses to. */
export const VALUE_TABLE = TABLE.map(([name, value, wire, parsed]) => ({ name, value, wire, parsed }));
