// spanlog reads three things that other projects do not promise. Each has a fallback, so only these tests would notice.
import { once } from "node:events";
import { fstatSync } from "node:fs";
import { connect } from "node:net";
import { TracerProvider } from "@opentelemetry/sdk-trace";
import { expect, it } from "vitest";
import { streamHandle } from "../packages/core/src/base/stream-handle.ts";
import { runScript } from "./support/child.ts";
import { startReceiver } from "./support/receiver.ts";

it("Node keeps a socket's descriptor and blocking mode under _handle", async () => {
  const socket = connect((await startReceiver()).port, "127.0.0.1");
  await once(socket, "connect");
  expect(fstatSync(streamHandle(socket).fd).isSocket()).toBe(true);
  expect(streamHandle(socket).setBlocking(false)).toBe(0);
  socket.destroy();
});

it("an instrumentation keeps the function that it wraps under __original", async () => {
  const { stdout } = await runScript(
    `const { request } = require("node:http");
    new (require("@opentelemetry/instrumentation-http").HttpInstrumentation)();
    const wrapper = require("http").request;
    console.log(wrapper !== request, wrapper.__original === request);`,
    { type: "commonjs" },
  );
  expect(stdout).toBe("true true\n");
});

it("the SDK's span keeps its limit on events under _spanLimits", () => {
  const span = new TracerProvider({ spanLimits: { eventCountLimit: 7 } }).getTracer("test").startSpan("work");
  expect(span._spanLimits.eventCountLimit).toBe(7);
});
