import type { Log } from "./contender.ts";

/** Prepares a logger, and returns the call that logs record `i`. */
type Workload = (log: Log) => (i: number) => void;

const ROUTES = ["/orders/:id", "/orders", "/users/:id/cart", "/health", "/search"];
const PLANS = ["free", "team", "enterprise"];
const WORDS = "order user cart stock price route cache queue retry batch shard token_count region tenant job".split(
  " ",
);
const TEXTS = [
  "plain text",
  "Größenänderung fehlgeschlagen",
  "注文を受け付けました",
  'said "no"\ttwice',
  "📦 shipped",
  "/a/b?page=2",
];

const pick = <T>(list: readonly T[], i: number): T => list[i % list.length] as T;
const milliseconds = (i: number): number => ((i * 7919) % 50_000) / 100;
const unrounded = (i: number): number => Math.sqrt(i + 0.5);

export const requestAttributes = (i: number, requestId = `req-${i}`): object => ({
  "http.route": pick(ROUTES, i),
  status: i % 20 === 0 ? 404 : 200,
  ok: i % 20 !== 0,
  ms: milliseconds(i),
  requestId,
  user: { id: i, plan: pick(PLANS, i), tags: ["a", "b"] },
});

/** What three call sites of one service might log. The durations are not rounded. */
export const SHAPES: readonly ((i: number) => object)[] = [
  (i) => ({ "http.route": pick(ROUTES, i), status: i % 20 === 0 ? 404 : 200, ms: unrounded(i), requestId: `req-${i}` }),
  (i) => ({ table: pick(WORDS, i), rows: i % 100, cached: i % 4 === 0, ms: unrounded(i) }),
  (i) => ({ orderId: `ord-${i}`, total: unrounded(i), user: { id: i, plan: pick(PLANS, i), tags: ["a", "b"] } }),
];

/** Errors are made beforehand, with their stacks rendered, since that costs every logger the same. */
const makeErrors = (): Error[] =>
  Array.from({ length: 64 }, (_, i) => Object.assign(new Error(`upstream ${i} timed out`), { code: `E${i}` })).filter(
    (error) => error.stack,
  );

const VALUE_SOURCES = [
  "i",
  '"id-" + i',
  "i % 3 === 0",
  "texts[i % texts.length]",
  "i / 7",
  "({ id: i, name: texts[i % 5], flags: [true, false] })",
  "[i, i + 1, i + 2]",
  "1772360130123 + i",
];

/** Fifty functions, each with an object literal of its own shape, as fifty call sites in a program would have. */
function callSites(): ((i: number) => object)[] {
  return Array.from({ length: 50 }, (_, site) => {
    const fields = Array.from({ length: 1 + (site % 9) }, (_, at) => {
      return `${pick(WORDS, site + at)}${at % 2 ? "Id" : `_${site}`}: ${pick(VALUE_SOURCES, site * 3 + at)}`;
    });
    return new Function("texts", `return (i) => ({ ${fields.join(", ")} })`)(TEXTS);
  });
}

function tree(depth: number, seed: number): object {
  const leaf = {
    id: seed,
    name: `node-${seed}`,
    weight: milliseconds(seed),
    active: seed % 2 === 0,
    tags: WORDS.slice(0, 3),
  };
  return depth === 0 ? leaf : { ...leaf, children: [tree(depth - 1, seed * 2), tree(depth - 1, seed * 2 + 1)] };
}

const tenAttributes = (i: number): object =>
  Object.fromEntries(WORDS.slice(0, 10).map((word, at) => [word, at % 2 ? i + at : `${word}-${i}`]));

export const WORKLOADS = {
  baseline: (log) => (i) => log.info("request handled", requestAttributes(i)),
  /** The baseline without its new string for each record, which by itself makes V8 grow its young generation. */
  recycled(log) {
    const ids = Array.from({ length: 1000 }, (_, i) => `req-${i}`);
    return (i) => log.info("request handled", requestAttributes(i, pick(ids, i)));
  },
  shapes: (log) => (i) => log.info(pick(["request handled", "query done", "cart priced"], i), pick(SHAPES, i)(i)),
  message: (log) => (i) => log.info(pick(["request handled", "cache miss", "connection reused"], i)),
  small: (log) => (i) => log.info("request handled", { route: pick(ROUTES, i), id: i }),
  bound(log) {
    const bound = log.with(tenAttributes(1));
    return (i) => bound.info("request handled", { id: i });
  },
  child: (log) => (i) => log.with({ requestId: `req-${i}`, tenant: pick(PLANS, i) }).info("request handled"),
  error(log) {
    const errors = makeErrors();
    return (i) => log.error("request failed", pick(errors, i));
  },
  deep(log) {
    const trees = Array.from({ length: 16 }, (_, seed) => ({ tree: tree(6, seed + 1) }));
    return (i) => log.info("state", pick(trees, i));
  },
  mixed(log) {
    const [sites, errors] = [callSites(), makeErrors()];
    const messages = sites.map(
      (_, site) => `${pick(WORDS, site)} ${site % 5 === 0 ? pick(TEXTS, site / 5) : "updated"}`,
    );
    return (i) => {
      const site = (i * 31) % 50;
      if (i % 47 === 0) log.error(pick(messages, site), pick(errors, i));
      else log.info(pick(messages, site), pick(sites, site)(i));
    };
  },
  /** Each `i` is a thousand calls below the level. */
  disabled(log) {
    const lazy = (): never => process.exit(1);
    return () => {
      for (let call = 0; call < 1000; call++) log.debug("hidden", lazy);
    };
  },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;
