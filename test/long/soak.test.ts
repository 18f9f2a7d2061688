import { expect, it } from "vitest";
import { startFaultSchedule } from "../support/faults/schedule.ts";

const SOAK_MS = 10 * 60_000;

it("keeps memory and descriptors flat, and every account exact, through ten minutes of faults", {
  timeout: 1.3 * SOAK_MS,
}, async () => {
  const schedule = await startFaultSchedule(7);
  const usages = [];
  for (const end = performance.now() + SOAK_MS; performance.now() < end; usages.push(await schedule.rest())) {
    await schedule.run(300, 100);
  }
  const { file } = await schedule.finish();
  // The first part of the run compiles code and fills caches.
  const third = Math.floor(usages.length / 3);
  const [middle, last] = [usages.slice(third, -third), usages.slice(-third)];
  const least = (part, key) => Math.min(...part.map((usage) => usage[key]));
  const [bytes, descriptors] = ["bytes", "descriptors"].map((key) => [least(middle, key), least(last, key)]);
  console.log({ records: file.accepted, bytes, descriptors });
  expect(third).toBeGreaterThan(2);
  expect(bytes[1] - bytes[0]).toBeLessThan(2 ** 20);
  expect(descriptors[1] - descriptors[0]).toBeLessThanOrEqual(2);
});
