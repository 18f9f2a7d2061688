import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { annotate, getLogger, keepTraces } from "@spanlog/core";
import { describe, expect, it, vi } from "vitest";
import { annotateRequest, logFetch, logHttp } from "../src/http/index.ts";
import { collect, serve, TRACEPARENT } from "./support.ts";

const log = getLogger("app");
const call = (handler, init, options) => logFetch(handler, options)(new Request("https://shop.example/", init));

it("merges annotate and annotateRequest into the request's record, from inside a scope too", async () => {
  const { request } = collect();
  await call(() => {
    annotateRequest({ user: { id: 1 } });
    log.scope("load", () => annotate({ user: { plan: "gold" }, "http.route": "/me" }));
    log.scope("message", () => [annotate({ own: 1 }), annotateRequest({ user: { seats: 2 } })], { carrier: {} });
    return new Response();
  });
  const { message, attributes } = await request();
  expect([message, attributes.user, attributes.own]).toEqual([
    "GET /me 200",
    { id: 1, plan: "gold", seats: 2 },
    undefined,
  ]);
});

describe("keepTraces", () => {
  it.each([{}, { level: () => "info" }, { ignore: ["*"] }])("keeps a 5xx answer whole, with %o", async (options) => {
    const { messages } = collect({ level: "info", filters: [keepTraces({ ratio: 0 })] });
    const listener = (request, response) => {
      log.debug(request.url);
      response.writeHead(Number(request.url.slice(1))).end();
    };
    const url = await serve(logHttp(listener, options));
    for (const status of [200, 503]) await fetch(`${url}/${status}`);
    await vi.waitFor(() => expect(messages()).toEqual(options.ignore ? ["/503"] : ["/503", "GET 503"]));
  });

  it("does not let one request's end discard another's in its trace", async () => {
    const { messages } = collect({ level: "info", filters: [keepTraces({ ratio: 0 })] });
    const init = { headers: { traceparent: TRACEPARENT } };
    await call(async () => {
      log.debug("outer");
      await call(() => log.debug("inner") ?? new Response(), init);
      return new Response(null, { status: 500 });
    }, init);
    expect(messages()).toEqual(["outer", "GET 500"]);
  });

  it("agrees between services by the request id, where there is no trace", async () => {
    const keptIds = async () => {
      const { records } = collect({ level: "info", filters: [keepTraces({ ratio: 0.1 })] });
      for (let n = 0; n < 1000; n++) await call(() => new Response(), { headers: { "x-request-id": `r${n}` } });
      return records.map((record) => record.attributes["http.request.id"]);
    };
    const first = await keptIds();
    expect(await keptIds()).toEqual(first);
    expect(Math.abs(first.length - 100)).toBeLessThan(30);
  });
});

describe("a streamed body", () => {
  const streamOf = (chunks) => ReadableStream.from(chunks).pipeThrough(new TextEncoderStream());
  async function* slowly(last = () => {}) {
    yield "a";
    await sleep(60);
    annotate({ tokens_out: 2 });
    yield "b";
    await last();
  }
  const serveFetch = (handler) => serve(getRequestListener(logFetch(handler), { overrideGlobalObjects: false }));

  it("is waited for, and what it annotates is on the record", async () => {
    const { request, requests } = collect();
    const response = await fetch(await serveFetch(() => new Response(streamOf(slowly()), { status: 201 })));
    expect(await response.text()).toBe("ab");
    const { message, attributes } = await request();
    expect([message, attributes.tokens_out, requests().length]).toEqual(["GET 201", 2, 1]);
    expect(attributes.duration_ms).toBeGreaterThan(50);
    expect(response.headers.get("x-request-id")).toBe(attributes["http.request.id"]);
  });

  it("that fails is an error, which its reader sees too", async () => {
    const { records } = collect();
    const response = await call(() => new Response(streamOf(slowly(() => Promise.reject(new Error("no"))))));
    await expect(response.text()).rejects.toThrow("no");
    const attributes = { "http.response.status_code": 200, "exception.message": "no" };
    expect(records).toMatchObject([{ level: "error", message: "GET failed", attributes }]);
  });

  it("that the client leaves is aborted, and its source is cancelled", async () => {
    const { request } = collect();
    const cancel = vi.fn();
    const start = (controller) => controller.enqueue(new Uint8Array(1));
    const response = await fetch(await serveFetch(() => new Response(new ReadableStream({ start, cancel }))));
    await response.body.cancel();
    expect(await request()).toMatchObject({ message: "GET aborted", attributes: { "http.response.status_code": 200 } });
    await vi.waitFor(() => expect(cancel).toHaveBeenCalled());
  });

  it("is read only a little ahead", async () => {
    collect();
    const pull = vi.fn((controller) => controller.enqueue(new Uint8Array(1)));
    await call(() => new Response(new ReadableStream({ pull })));
    await sleep(20);
    expect(pull.mock.calls.length).toBeLessThan(25);
  });

  it("keeps a worker alive until its record has been flushed", async () => {
    const flush = vi.fn();
    const { records } = collect({ sinks: [{ write() {}, flush }] });
    const waits = [];
    const context = { waitUntil: (work) => waits.push(work) };
    const response = await logFetch(() => new Response(streamOf(slowly())))(
      new Request("https://a.example"),
      {},
      context,
    );
    void response.text();
    await Promise.all(waits);
    expect([records.length, flush.mock.calls.length]).toEqual([1, 1]);
  });

  it.each([
    ["a whole body", "whole", {}, {}],
    ["HEAD", new ReadableStream(), { method: "HEAD" }, {}],
    ["waitForBody: false", new ReadableStream(), {}, { waitForBody: false }],
  ])("is not waited for, nor the response replaced, with %s", async (_name, body, init, options) => {
    const { records } = collect();
    const response = new Response(body);
    expect(await call(() => response, init, options)).toBe(response);
    expect([records.length, response.bodyUsed]).toEqual([1, false]);
  });
});
