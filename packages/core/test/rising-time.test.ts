import * as fc from "fast-check";
import { expect, it } from "vitest";
import { nanosAfter, nanosAfterGiven } from "../src/record/rising-time.ts";

const START = 1_700_000_000_000;

it("rises for as long as the clock does not go back, and stays within the clock's millisecond", async () => {
  const readings = fc.array(fc.tuple(fc.constantFrom(1, 2, 60_000), fc.integer({ min: 1, max: 3000 })));
  await fc.assert(
    fc.property(readings, (steps) => {
      let [now, last] = [START, 0];
      nanosAfter(now);
      for (const [step, records] of steps) {
        now += step;
        for (let index = 0; index < records; index++) {
          const nanos = nanosAfter(now);
          const exact = (now - START) * 1e6 + nanos;
          if (exact <= last || nanos >= 1e6) return false;
          last = exact;
        }
      }
      return true;
    }),
    { seed: 1 },
  );
});

it("keeps rising when the clock stands still for longer than a millisecond has room, and then returns to it", () => {
  let last = 0;
  for (let index = 0; index < 150_000; index++) last = nanosAfter(START - 10);
  expect(last).toBeGreaterThan(1e6);
  expect(1e6 + nanosAfter(START - 9)).toBe(last + 1);
  expect(nanosAfter(START - 8)).toBeLessThan(1000);
});

it("follows a clock that is set back", () => {
  for (let index = 0; index < 10; index++) nanosAfter(START);
  expect(nanosAfter(START - 3_600_000)).toBeLessThan(1000);
});

it("starts each millisecond at a place of its own, so that replicas seldom meet", () => {
  expect(new Set(Array.from({ length: 100 }, (_, index) => nanosAfter(START + index))).size).toBeGreaterThan(50);
});

it("gives old records nanoseconds that depend on nothing that is logged meanwhile", () => {
  expect([5, 5, 5, 6].map((time) => [nanosAfter(START), nanosAfterGiven(time)][1])).toEqual([0, 1000, 2000, 0]);
});
