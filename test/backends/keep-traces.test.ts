import { expect, it } from "vitest";
import { runScenario } from "../../bench/volume/scenario.ts";

it("stores each failed, slow or tokened request whole, and the same sample, from three services", async () => {
  const { faults, reasons } = await runScenario("keepTraces", 400);
  expect(faults).toEqual([]);
  expect(reasons).toMatchObject({ fails: 4, slow: 4, token: 1 });
  expect(reasons.sampled).toBeGreaterThan(15);
  expect(reasons.none).toBeGreaterThan(200);
});
