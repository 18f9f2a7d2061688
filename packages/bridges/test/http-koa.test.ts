import { Readable } from "node:stream";
import Router from "@koa/router";
import { getLogger } from "@spanlog/core";
import Koa from "koa";
import { expect, it, vi } from "vitest";
import { logKoa } from "../src/http/index.ts";
import { collect, serve } from "./support.ts";

function start(handler, options) {
  const orders = new Router().use((_context, next) => next()).get("/orders/:id", handler);
  const router = new Router().use("/shops/:shop", orders.routes());
  const app = new Koa({ proxy: true }).use(logKoa(options)).use(router.routes());
  app.on("error", () => getLogger("app").debug("heard"));
  return serve(app.callback());
}

it("logs a request once, with its route and client, and puts its id on other records", async () => {
  const { records, request } = collect();
  const url = await start(async (context) => {
    await new Promise(setImmediate);
    getLogger("app").info("working");
    context.body = context._matchedRoute;
  });
  const response = await fetch(`${url}/shops/1/orders/7`, { headers: { "x-forwarded-for": "192.0.2.7" } });
  expect(await response.text()).toBe("/shops/:shop/orders/:id");
  await request();
  const attributes = { "http.request.id": response.headers.get("x-request-id") };
  expect(records).toMatchObject([
    { message: "working", attributes },
    { message: "GET /shops/:shop/orders/:id 200", attributes: { ...attributes, "client.address": "192.0.2.7" } },
  ]);
  await fetch(`${url}/shops/1/nowhere`);
  expect((await request(1)).message).toBe("GET 404");
});

it.each([
  [() => JSON.parse("{"), 500, "SyntaxError"],
  [(context) => context.throw(409), 409, "ConflictError"],
  [(context) => Object.assign(context, { body: { big: 1n } }), 500, "TypeError"],
])("records error %#, and still returns the request's id", async (handler, status, type) => {
  const { records, request } = collect();
  const response = await fetch(`${await start(handler)}/shops/1/orders/7`, { headers: { "x-request-id": "r1" } });
  expect([response.status, response.headers.get("x-request-id")]).toEqual([status, "r1"]);
  expect((await request()).attributes).toMatchObject({ "http.response.status_code": status, "exception.type": type });
  expect(records[0]).toMatchObject({ message: "heard", attributes: { "http.request.id": "r1" } });
});

it("waits for a streamed body", async () => {
  const { request, requests } = collect();
  const body = new Readable({ read() {} });
  body.push("first");
  const response = await fetch(`${await start((context) => Object.assign(context, { body }))}/shops/1/orders/7`);
  expect(requests()).toEqual([]);
  body.push(null);
  await response.text();
  expect((await request()).message).toBe("GET /shops/:shop/orders/:id 200");
});

it("knows the route of a request that the client leaves", async () => {
  const { request } = collect();
  const client = new AbortController();
  const handler = vi.fn(() => new Promise(() => client.abort()));
  await expect(fetch(`${await start(handler)}/shops/1/orders/7`, { signal: client.signal })).rejects.toThrow();
  expect((await request()).message).toBe("GET /shops/:shop/orders/:id aborted");
});

it("says so when it is mounted without being called", () => {
  expect(() => logKoa({ req: {} })).toThrow("the result of calling logKoa()");
});
