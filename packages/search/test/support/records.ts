// Records with awkward keys and values, for property tests.
import * as fc from "fast-check";

const FIELD_NAMES =
  "time level msg message logger name severity event tags attributes trace_id span_id log stream v ts @timestamp log.level service.name httpRequest resourceLogs dropped_attributes".split(
    " ",
  );

export const text = fc.oneof(
  fc.string({ maxLength: 12 }),
  fc.string({ unit: "binary", maxLength: 8 }),
  fc.constantFrom(
    "",
    "17",
    "true",
    "null",
    "a=b c",
    '"',
    "\\",
    "\n",
    "\x1b[31mred",
    "[1]",
    "{}",
    "Été ΣΑΣ",
    "a/b.c",
    "NaN",
  ),
);
const key = fc.oneof(
  fc.constantFrom(...FIELD_NAMES),
  fc.stringMatching(/^[a-d]{1,4}$/),
  text.filter((name) => name !== "" && name !== "__proto__"),
);
const scalar = fc.oneof(
  text,
  fc.integer(),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
  fc.boolean(),
  fc.constant(null),
);
const mapOf = (values) => fc.dictionary(key, values, { maxKeys: 4, noNullPrototype: true });
const value = fc.oneof({ weight: 4, arbitrary: scalar }, fc.array(scalar, { maxLength: 3 }), mapOf(scalar));
const some = (fields) => fc.option(fc.record(fields, { noNullPrototype: true }), { nil: {}, freq: 2 });
const hex = (length) => fc.stringMatching(new RegExp(`^[1-9a-f][0-9a-f]{${length - 1}}$`));
const word = fc.stringMatching(/^[a-z]{1,5}(\.[a-z]{1,5})?$/);
const merged = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));

const attributes = merged(
  mapOf(value),
  some({
    "exception.type": word,
    "exception.message": text,
    "exception.stacktrace": text,
    error: fc.constant({ code: "E1" }),
  }),
  some({ "code.file.path": word, "code.line.number": fc.nat(9999), "code.function.name": word }),
  some({
    "http.request.method": fc.constant("GET"),
    "url.path": word,
    "server.port": fc.nat(9999),
    duration_ms: fc.nat(9999),
  }),
  some({ "http.request.id": word }),
);

export const record = merged(
  fc.record({
    time: fc.integer({ min: 1e12, max: 4e12 }),
    logger: fc.oneof(word, fc.constant("")),
    message: text,
    attributes,
  }),
  fc.constantFrom(
    ...["trace", "debug", "info", "warn", "error", "fatal"].map((level, n) => ({ level, severity: 4 * n + 1 })),
  ),
  some({ traceId: hex(32), spanId: hex(16), traceFlags: fc.constantFrom(0, 1) }),
  some({ event: word }),
  some({ tags: fc.array(word, { minLength: 1, maxLength: 2 }) }),
);
