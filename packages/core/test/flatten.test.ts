import { expect, it } from "vitest";
import { entryOf, flattenEntry, recordOf } from "../src/internal.ts";
import { setUp } from "./support.ts";

function flattened(attributes, bound = {}) {
  const { log, records } = setUp();
  log.with(bound).info("message", attributes);
  return recordOf(flattenEntry(entryOf(records[0]))).attributes;
}

it("leaves no map, and keeps simple values and their arrays as they are", () => {
  const order = {
    id: 5n,
    none: null,
    raw: Uint8Array.of(1),
    notes: ["a", 1],
    items: [{ sku: "A" }, [1, 2], 3],
    more: {},
  };
  expect(flattened({ order, list: [] }, { user: { id: 1 } })).toEqual({
    list: [],
    "user.id": 1,
    "order.id": 5n,
    "order.none": null,
    "order.raw": Uint8Array.of(1),
    "order.notes": ["a", 1],
    "order.more": "{}",
    "order.items.0.sku": "A",
    "order.items.1": [1, 2],
    "order.items.2": 3,
  });
});

it("numbers keys that end up equal, and leaves the name to the one that was given so", () => {
  expect(flattened({ a: { b: 1 }, "a.b": 2 })).toEqual({ "a.b": 2, "a.b#2": 1 });
});

it("bounds keys, so that a long path is not repeated for each of its values", () => {
  const leaves = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [index, index]));
  const deep = Array.from({ length: 15 }).reduce((inner) => ({ ["k".repeat(250)]: inner }), leaves);
  const flat = flattened(deep);
  expect(Object.values(flat)).toEqual(Object.values(leaves));
  expect(Math.max(...Object.keys(flat).map((key) => key.length))).toBeLessThan(270);
});
