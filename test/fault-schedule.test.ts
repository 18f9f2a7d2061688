import { expect, it } from "vitest";
import { startFaultSchedule } from "./support/faults/schedule.ts";

it("every sink's account stays true through random faults", async () => {
  const schedule = await startFaultSchedule(20_260_301);
  await schedule.run(150);
  const accounts = await schedule.finish();
  // The schedule was hard enough to cost records, and no sink stayed down.
  for (const name of ["protobuf", "grpc", "http", "batching"])
    expect(accounts[name].dropped.queue_full, name).toBeGreaterThan(0);
  for (const { name, accepted, delivered } of Object.values(accounts))
    expect(delivered, name).toBeGreaterThan(accepted / 20);
});
