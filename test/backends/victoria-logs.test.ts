// Ordinary records that VictoriaLogs does not survive, or drops after it has answered, unless it is set up as the manual says.
import { expect, it, onTestFinished } from "vitest";
import { runScript } from "../support/child.ts";
import { range } from "../support/numbered.ts";
import { startStack } from "./harness/stack.ts";
import { PATIENCE, samplesOf } from "./support.ts";

it("keeps a loop in order, records that name a service, and a wide one", async () => {
  const { endpoint, victoriaLogs, stop } = await startStack();
  onTestFinished(stop);
  const script = `${samplesOf("backends.md", "ts", "VictoriaLogs")[0]}
    const log = (await import("spanlog")).getLogger("test");
    const wide = { ...Array(600).fill(1) };
    for (let n = 0; n < 1000; n++) log.info("loop", { n });
    (await import("spanlog/node")).logProcessEvents();
    log.info("called", { service: { name: "payments" } });
    log.info("wide", { first: wide, second: wide });`;
  const ended = await runScript(script, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint } });
  expect(ended).toMatchObject({ code: 0, stderr: "" });
  const stored = () => victoriaLogs.query('{service.name="checkout"} -scope.name:process | sort by (_time)');
  const seen = async () => (await stored()).map(({ _msg, n }) => (n ? Number(n) : _msg));
  await expect.poll(seen, PATIENCE).toEqual([...range(1000), "called", "wide"]);
});
