import { describe, expect, it } from "vitest";
import { startReceiver } from "../support/receiver.ts";
import { expectBodies, expectServed, portOf, REQUEST_RECORDS, startRuntime } from "./support.ts";

describe.each([
  ["bun", ["run", "--no-install"]],
  [
    "deno",
    ["run", "--no-lock", "--cached-only", "--allow-net=127.0.0.1", "--allow-env", "--allow-read", "--allow-sys"],
  ],
])("%s", (runtime, run) => {
  it("delivers the records of its own server", async () => {
    const receiver = await startReceiver();
    const server = startRuntime(runtime, [...run, "server.js"], receiver);
    const url = `http://127.0.0.1:${await portOf(server, /port=(\d+);/)}/`;
    await expectServed(url, receiver);
    await expectBodies(url, receiver);
    expect(server.output.stderr).not.toContain("spanlog");
  });

  it.each([
    ["configure", "idle"],
    ["configure", "exit"],
    ["start", "idle"],
    ["start", "exit"],
  ])("delivers without a flush, after %s, on %s", async (SETUP, ENDING) => {
    const receiver = await startReceiver();
    const { exited } = startRuntime(runtime, [...run, "script.js"], receiver, { env: { SETUP, ENDING } });
    expect(await exited).toMatchObject({ code: 0, stderr: "" });
    expect(receiver.logs).toMatchObject(REQUEST_RECORDS);
  });
});
