import { annotate, getLogger } from "spanlog";
import { logFetch } from "spanlog/http";

export const order = { total: 42.5, items: 2, customer: { tier: "gold", password: "hunter2" } };

const BODIES = {
  text: () => new Response("x".repeat(200_000)),
  json: () => Response.json({ placed: true }),
  file: () =>
    globalThis.Bun
      ? new Response(Bun.file(import.meta.path))
      : new Response(new Uint8Array(6), { headers: { "content-type": "text/javascript" } }),
};

function stream() {
  let chunks = 0;
  const pull = async (controller) => {
    await new Promise((resolve) => setTimeout(resolve, 30));
    controller.enqueue(new TextEncoder().encode("placed"));
    annotate({ chunks: ++chunks });
    if (chunks === 3) controller.close();
  };
  return new Response(new ReadableStream({ pull }));
}

/** Logs after an `await`, so the trace arrives only if the runtime carries the context. */
export const handle = logFetch(async (request) => {
  const kind = request.headers.get("x-body");
  if (kind) return (BODIES[kind] ?? stream)();
  await new Promise((resolve) => setTimeout(resolve, 1));
  getLogger("shop").info("order placed", order);
  return new Response("placed");
});
