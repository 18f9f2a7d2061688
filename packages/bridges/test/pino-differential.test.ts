// Runs random programs against pino and against pinoLogger, and expects the same of both.
import { defineLevel } from "@spanlog/core";
import * as fc from "fast-check";
import pino from "pino";
import { expect, it } from "vitest";
import { pinoLogger } from "../src/index.ts";
import { collect } from "./support.ts";

const KEYS = ["user", "card", "id", "x-y", "list"];
const STANDARD = ["trace", "debug", "info", "warn", "error", "fatal"];
const SEVERITIES = { 10: 1, 20: 5, 30: 9, 35: 11, 40: 13, 45: 15, 50: 17, 60: 21 };

class Dto {
  constructor(fields) {
    Object.assign(this, fields);
  }
}

const { constantFrom: pick, oneof } = fc;
const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });
const key = pick(...KEYS);
const scalar = oneof(fc.integer({ min: -9, max: 9 }), pick("a", "", 'q"', "%s", 1.5, -2.5, true, false, null));
const mapOf = (item) => fc.dictionary(key, item, { maxKeys: 3, noNullPrototype: true });
const nest = (item) =>
  oneof(
    scalar,
    mapOf(item),
    fc.array(item, { maxLength: 2 }),
    mapOf(item).map((fields) => new Dto(fields)),
  );
const value = nest(nest(scalar));
const fields = fc
  .tuple(mapOf(oneof({ arbitrary: value, weight: 9 }, pick(undefined))), pick({}, {}, { callback() {} }))
  .map(([own, more]) => ({ ...own, ...more }));
const error = fc
  .tuple(pick("broke", "100%"), mapOf(value))
  .map(([text, own]) => Object.assign(new TypeError(text), own));

const template = fc.array(pick("a", " ", "%s", "%d", "%i", "%f", "%j", "%o", "%O", "%%", "%", "%c"), { maxLength: 4 });
const text = fc
  .tuple(template, fc.array(oneof(value, pick(undefined)), { maxLength: 3 }))
  .map(([parts, values]) => [parts.join(""), ...values]);
const first = oneof(
  fields,
  fields.map((own) => new Dto(own)),
  fields.map((own) => Object.assign(Object.create({ inherited: 1 }), own)),
  fc.array(value, { maxLength: 2 }),
  error,
  fc.tuple(fields, error).map(([own, err]) => ({ ...own, err })),
  pick(undefined, null),
);
const callArguments = oneof(
  text,
  fc.tuple(first, text).map(([object, rest]) => [object, ...rest]),
  fc.tuple(first),
  fc.tuple(fields, scalar),
  fc.tuple(fields.map((own) => ({ ...own, msg: "inside" }))),
  fc.tuple(scalar),
);

const serializers = some({
  user: pick(
    (user) => ({ id: user?.id }),
    () => undefined,
  ),
  id: pick((id) => [typeof id]),
  msg: pick((message) => `<${message}>`),
  err: pick(pino.stdSerializers.err, (err) => ({ kind: err.name })),
});
const paths = fc.uniqueArray(
  pick("card", "user.card", 'user["x-y"]', '["x-y"].id', "list[*].id", "list[0]", "id.*", "err.card", "err.user.id"),
  { maxLength: 3 },
);
const redact = oneof(
  paths,
  pick(["*.card"], ["*.*.id"]),
  fc.record({ paths, remove: pick(true) }),
  fc.record({ paths, censor: pick("***", (_value, path) => path.join("/")) }),
);
const formatters = some({
  log: pick((object) => ({ ...object, keys: Object.keys(object).join() })),
  bindings: pick((bindings) => ({ ...bindings, host: bindings.hostname, pid: undefined, hostname: undefined })),
});
const level = pick(...STANDARD, "silent", 10, 20, 30, 40, 50, 60);
const shared = { serializers, redact, formatters, msgPrefix: pick("", "[p] ", "%d "), level };
const rootOptions = some({
  ...shared,
  name: pick("shop"),
  base: oneof(fields, pick(null)),
  enabled: pick(true, true, true, false),
  customLevels: pick({ audit: 35 }),
  nestedKey: pick("payload"),
  levelComparison: pick("ASC", "ASC", (current, expected) => current >= expected && current !== 40),
  mixin: pick(
    () => ({ user: { id: 0, card: 0 } }),
    (object, number, logger) => ({ seen: [Object.keys(object).length, number, logger.level] }),
  ),
  mixinMergeStrategy: pick((object, mixed) => ({ ...object, ...mixed })),
  hooks: pick(
    {
      logMethod(values, method, number) {
        if (number !== 40) method.apply(this, values);
      },
    },
    {
      logMethod(values, method, number) {
        method.call(this, { id: values.length }, "hooked %d", number);
      },
    },
  ),
});

const step = fc.tuple(
  fc.nat(),
  oneof(
    { arbitrary: fc.tuple(pick(...STANDARD, "audit"), callArguments), weight: 6 },
    { arbitrary: fc.tuple(pick("child"), fc.tuple(fields, oneof(some(shared), pick(undefined)))), weight: 2 },
    fc.tuple(pick("setBindings"), fc.tuple(oneof(fields, pick({ level: "warn" })))),
    fc.tuple(pick("level"), level),
  ),
);

/** Returns what the program could see of its loggers. */
function run(root, steps) {
  const loggers = [root];
  const changes = [];
  root.on("level-change", (...values) => changes.push([...values.slice(0, 4), loggers.indexOf(values[4])]));
  for (const [index, [action, values]] of steps) {
    const logger = loggers[index % loggers.length];
    if (action === "level") logger.level = values;
    else if (action === "child") loggers.push(logger.child(...values));
    else logger[action]?.(...values);
  }
  const states = loggers.map((logger) => ({
    level: [logger.level, logger.levelVal, logger.levels.values, logger.msgPrefix],
    enabled: [...Object.keys(logger.levels.values), "silent", "unknown"].map((name) => logger.isLevelEnabled(name)),
    bindings: JSON.parse(JSON.stringify({ ...logger.bindings(), name: undefined })),
  }));
  return { states, changes };
}

/** One of pino's lines, in the places where a record has the same things. */
function asRecord({ level: number, time: _time, pid: _pid, hostname: _host, name: _name, msg, ...attributes }) {
  const holder = attributes.payload ?? attributes;
  if (holder.err?.stack) {
    const { type, message, stack, ...own } = holder.err;
    delete holder.err;
    if (Object.keys(attributes.payload ?? { any: 1 }).length === 0) delete attributes.payload;
    Object.assign(attributes, { "exception.type": type, "exception.message": message, "exception.stacktrace": stack });
    if (Object.keys(own).length > 0) attributes.error = own;
  }
  return { severity: SEVERITIES[number], message: String(msg ?? ""), attributes };
}

it("logs what pino logs, for random options, children and calls", async () => {
  defineLevel("audit", 11);
  const { records, troubles } = collect({ level: "info", redact: false });
  let compared = 0;
  const property = fc.property(rootOptions, fc.array(step, { minLength: 4, maxLength: 12 }), (options, steps) => {
    records.length = 0;
    const before = fc.stringify(steps);
    const ours = run(pinoLogger(options), steps);
    expect(fc.stringify(steps)).toBe(before);
    const lines = [];
    const theirs = run(pino({ ...options }, { write: (line) => lines.push(JSON.parse(line)) }), steps);
    expect(records.map(({ severity, message, attributes }) => ({ severity, message, attributes }))).toEqual(
      lines.map(asRecord),
    );
    expect(records.filter((record) => record.logger !== (options.name ?? ""))).toEqual([]);
    expect(ours).toEqual(theirs);
    compared += lines.length;
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 18), numRuns: Number(process.env.RUNS ?? 1000) });
  expect([troubles, compared > 1000]).toEqual([[], true]);
});
