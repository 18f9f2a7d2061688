import { Controller, Get, Injectable, Module, NotFoundException, Post, Scope, UseGuards } from "@nestjs/common";
import { getLogger } from "@spanlog/core";
import { describe, expect, it } from "vitest";
import { logNest } from "../src/http/index.ts";
import { InjectedLogger, nestLogger, nestLoggerModule } from "../src/index.ts";
import { ADAPTERS, decorate, inject, serveNest } from "./nest-app.ts";
import { collect, TRACE_ID, TRACEPARENT } from "./support.ts";

class Stock {
  constructor(log) {
    this.log = log;
  }
  async count() {
    await new Promise(setImmediate);
    this.log.info("counted", { left: 3 });
  }
}
Injectable({ scope: Scope.REQUEST })(Stock);
inject(Stock, InjectedLogger);

class Orders {
  constructor(log, stock) {
    Object.assign(this, { log, stock });
  }
  async find() {
    this.log.info("looking");
    await this.stock.count();
    return { ok: true };
  }
  place() {
    throw new RangeError("no stock");
  }
  invoice() {
    throw new NotFoundException("no invoice");
  }
  refund() {}
}
Controller("orders")(Orders);
inject(Orders, InjectedLogger, Stock);
decorate(Orders, "find", Get(":id"));
decorate(Orders, "place", Post());
decorate(Orders, "invoice", Get(":id/invoice"));
decorate(Orders, "refund", Get(":id/refund"), UseGuards({ canActivate: () => false }));

class Sales {}
Module({ controllers: [Orders], providers: [Stock] })(Sales);

class Shop {
  configure(consumer) {
    const gate = (request, response, next) => {
      getLogger("gate").debug("checked");
      if (request.headers["x-blocked"]) response.writeHead(401).end();
      else next();
    };
    consumer.apply(gate).forRoutes("{*path}");
  }
}
Module({ imports: [nestLoggerModule(), Sales] })(Shop);

describe.each(ADAPTERS)("NestJS on %s", (_name, adapter) => {
  const start = (options) => serveNest(Shop, adapter(), { logger: nestLogger() }, (app) => logNest(app, options));

  it("logs a request once, and correlates middleware and injected loggers with it", async () => {
    const { records, request } = collect();
    const url = await start({ ignore: ["/healthz"] });
    await fetch(`${url}/healthz`);
    const response = await fetch(`${url}/orders/7`, { headers: { traceparent: TRACEPARENT } });
    expect(await response.json()).toEqual({ ok: true });
    await request();
    const attributes = { "http.request.id": response.headers.get("x-request-id") };
    expect(records.filter((record) => record.traceId === TRACE_ID)).toMatchObject([
      { logger: "gate", attributes },
      { logger: "nest.Orders", message: "looking", attributes },
      { logger: "nest.Stock", message: "counted", attributes: { ...attributes, left: 3 } },
      { logger: "http", message: "GET /orders/:id 200", attributes: { "client.address": "127.0.0.1" } },
    ]);
    expect(records.filter((record) => record.logger === "http")).toHaveLength(1);
  });

  it("records a handler's error, and leaves the answer to Nest", async () => {
    const { request } = collect();
    const url = await start();
    await fetch(`${url}/orders`, { method: "POST" });
    expect(await (await fetch(`${url}/orders/7/invoice`)).json()).toMatchObject({ message: "no invoice" });
    expect([await request(0), await request(1)]).toMatchObject([
      { level: "error", message: "POST /orders 500", attributes: { "exception.type": "RangeError" } },
      { level: "warn", message: "GET /orders/:id/invoice 404", attributes: { "exception.message": "no invoice" } },
    ]);
  });

  it("logs what never reaches a handler", async () => {
    const { request, requests } = collect();
    const url = await start();
    await fetch(`${url}/orders/7/refund`);
    await fetch(`${url}/orders`, { method: "POST", body: "{", headers: { "content-type": "application/json" } });
    await fetch(`${url}/orders/7`, { headers: { "x-blocked": "1" } });
    await fetch(`${url}/nowhere`);
    await request(3);
    expect(requests().map(({ attributes }) => attributes["http.response.status_code"])).toEqual([403, 400, 401, 404]);
    expect(requests()[0].message).toBe("GET /orders/:id/refund 403");
  });
});

it("refuses an application that was not awaited", () => {
  expect(() => logNest(Promise.resolve({}))).toThrow("the awaited NestFactory.create()");
});
